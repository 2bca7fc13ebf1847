package model

// Space is what a file says of the space that its points lie in, besides the
// frame. It goes stale when they are moved into another.
type Space struct {
	Projection []Record // LAS's coordinate system
	Unit       float64  // in mm, or 0 if none is stated
}

// Record is one of a LAS file's variable-length records.
type Record struct {
	User, Description string
	ID                uint16
	Data              string
}

// Box is the bounds of the points that are not missing, in up to three dimensions.
type Box struct {
	Low, High Vector
	Points    int
}

// Bounds returns the box round the present points.
func (c *Contents) Bounds() (b Box) {
	for row := range c.Points.Rows {
		var point Vector
		if copy(point[:], c.Point(row)); !Finite(point[:]) {
			continue
		}
		if b.Points++; b.Points == 1 {
			b.Low, b.High = point, point
		}
		for k, v := range point {
			if v < b.Low[k] {
				b.Low[k] = v
			} else if v > b.High[k] {
				b.High[k] = v
			}
		}
	}
	return b
}

// Diagonal returns the box's length from corner to corner.
func (b Box) Diagonal() float64 { return b.High.Minus(b.Low).Length() }

// Apart reports whether two boxes are further from each other than b is large.
func (b Box) Apart(other Box) bool {
	var gap Vector
	for k := range gap {
		gap[k] = max(0, b.Low[k]-other.High[k], other.Low[k]-b.High[k])
	}
	return gap.Length() > b.Diagonal()
}

// UnitIsStale reports whether the points have grown or shrunk as from one unit to
// another. The closest two, inches and cm, differ by more than a rotation can
// change a box.
func (c *Contents) UnitIsStale() bool {
	if !c.Moved || c.Space.Unit == 0 {
		return false
	}
	before, after := c.Home.Diagonal(), c.Bounds().Diagonal()
	return after > 2*before || before > 2*after
}
