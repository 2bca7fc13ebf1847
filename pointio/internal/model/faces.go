package model

// Triangles cuts the faces into fans. It returns nil if that gives none.
func (c *Contents) Triangles() (triangles [][3]int) {
	if c.Faces == nil {
		return nil
	}
	list := c.Faces.Corners()
	for row := range list.Ends {
		lo, hi := list.Span(row)
		for i := lo + 2; i < hi; i++ {
			triangles = append(triangles, [3]int{list.Index(lo), list.Index(i - 1), list.Index(i)})
		}
	}
	return triangles
}

// mirrors reports whether the map has a negative determinant at most of a
// sample of the points. A fold here and there does not turn a mesh inside out.
func (c *Contents) mirrors(moved []float64, jacobians derivative) (bool, error) {
	const sample = 256
	d := c.Dim
	var from, to []float64
	for row, step := 0, c.Points.Rows/sample+1; row < c.Points.Rows; row++ {
		if p, q := c.Point(row), moved[row*d:][:d]; Finite(p) && Finite(q) {
			from, to = append(from, p...), append(to, q...)
			row += step - 1
		}
	}
	if len(from) == 0 {
		return false, nil
	}
	matrices, err := c.jacobiansAt(from, to, jacobians)
	if err != nil {
		return false, err
	}
	negative := 0
	for at := 0; at < len(matrices); at += d * d {
		if a, b, c := scaledRows(matrices[at:], d); a.dot(b.Cross(c)) < 0 {
			negative++
		}
	}
	return 2*negative > len(from)/d, nil
}

// reverseFaces winds every face the other way. Its first corner stays, so that
// its fan is the same triangles.
func (c *Contents) reverseFaces() {
	c.Mirrored = !c.Mirrored
	if c.Faces == nil {
		return
	}
	list, texture := c.Faces.Corners(), WithRole(c.Faces.Columns, CornerTexture)
	for row := range list.Ends {
		lo, hi := list.Span(row)
		list.reverse(lo+1, hi, 1)
		if texture != nil {
			if first, end := texture.Span(row); end-first == 2*(hi-lo) {
				texture.reverse(first+2, end, 2)
			}
		}
	}
}

// reverse turns round the order of the groups of n values from lo up to hi.
func (c *Column) reverse(lo, hi, n int) {
	size := c.Stored.Size()
	for hi -= n; lo < hi; lo, hi = lo+n, hi-n {
		for k := range n * size {
			c.Data[lo*size+k], c.Data[hi*size+k] = c.Data[hi*size+k], c.Data[lo*size+k]
		}
	}
}
