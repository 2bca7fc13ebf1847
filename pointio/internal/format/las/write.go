package las

import (
	"errors"
	"math"
	"slices"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
)

// Write plans a file.
func Write(p *emit.Plan) error {
	b := p.Bounds()
	l, isOwn := p.Layout.(*layout)
	switch missing := p.Points.Rows - b.Points; {
	case b.Points == 0 || isOwn && missing > 0:
		return errors.New("LAS cannot hold points that are missing or not finite")
	case !(b.Low.Length()+b.High.Length() < math.MaxFloat64):
		return errors.New("the coordinates are too large for LAS")
	case missing > 0:
		p.Lost = append(p.Lost, phrase.Counted(missing, "missing point"))
	}
	var axes [3]axis
	if isOwn {
		axes = l.refit(p, b)
	} else {
		l, axes = carry(p, b.Points), finest(b)
	}
	head, tail := slices.Clone(l.head), l.tail
	switch adopted := p.Adopted.Projection; {
	case isOwn && adopted != nil && slices.Equal(adopted, p.Space.Projection):
	case adopted != nil && l.canState(adopted):
		head, tail = l.withProjection(adopted)
	case !isOwn || p.Space.Projection == nil:
	case adopted != nil:
		p.Warnf("this kind of LAS cannot hold the coordinate system that the points were moved into, so the file still names the one that it came with")
	case p.Moved && (p.Home.Apart(b) || axes != axesOf(l.head)):
		p.Warnf("the points have moved far, but the file still names the coordinate system that it came with")
	}
	for k, a := range axes {
		putFloat(head[scalesAt+8*k:], a.scale)
		putFloat(head[offsetsAt+8*k:], a.offset)
		putFloat(head[boundsAt+16*k:], a.decoder()(a.encode(b.High[k])))
		putFloat(head[boundsAt+16*k+8:], a.decoder()(a.encode(b.Low[k])))
	}
	p.AddText(string(head))
	p.AddRows(p.Points.Rows, l.size/4, func(out []byte, row int) []byte {
		var point model.Vector
		if copy(point[:], p.Point(row)); !model.Finite(point[:]) {
			return out
		}
		if isOwn {
			out = append(out, l.points[row*l.size:][:l.size]...)
		} else {
			out = append(out, l.points...)
		}
		if record := out[len(out)-l.size:]; !isOwn || p.Moved {
			for k, a := range axes {
				le.PutUint32(record[4*k:], uint32(int32(a.encode(point[k]))))
			}
			for _, f := range l.live {
				f.put(record, f.values, row)
			}
		}
		return out
	})
	p.AddText(string(tail))
	return nil
}

// finest returns axes of the smallest power of ten that spans the box with room to
// spare, and that doubles can tell apart there.
func finest(b model.Box) (axes [3]axis) {
	step := max(b.Diagonal()/2e9, max(b.Low.Length(), b.High.Length())*1e-14)
	scale := 1e-3
	if step > 0 {
		scale = math.Pow10(int(math.Ceil(math.Log10(step))))
	}
	for k := range axes {
		axes[k] = centred(scale, b.Low[k], b.High[k])
	}
	return axes
}

// refit returns the file's axes, changed as far as the moved points need: an offset
// to reach them, and a scale if they have grown beyond it or shrunk tenfold.
func (l *layout) refit(p *emit.Plan, b model.Box) (axes [3]axis) {
	if axes = axesOf(l.head); !p.Moved {
		return axes
	}
	was, finer := axes, 1.0
	if shrunk := l.extent(axes) / b.Diagonal(); shrunk >= 10 && shrunk < 1e100 {
		finer = math.Pow10(int(math.Round(math.Log10(shrunk))))
	}
	for k := range axes {
		a, low, high := &axes[k], b.Low[k], b.High[k]
		if a.scale = max(a.scale/finer, 1e-300); !a.holds(low, high) {
			*a = centred(a.scale, low, high)
		}
		for !a.holds(low, high) {
			*a = centred(10*a.scale, low, high)
		}
		if a.scale != was[k].scale {
			p.Warnf("the scale of %s changes from %g to %g, to suit the moved points", model.AxisName(k, 3), was[k].scale, a.scale)
		}
	}
	return axes
}

// extent returns the diagonal of the box round the points as they were read.
func (l *layout) extent(axes [3]axis) float64 {
	var sides model.Vector
	for k, a := range axes {
		low, high := int32(math.MaxInt32), int32(math.MinInt32)
		for at := 4 * k; at < len(l.points); at += l.size {
			n := int32(le.Uint32(l.points[at:]))
			low, high = min(low, n), max(high, n)
		}
		sides[k] = (float64(high) - float64(low)) * a.scale
	}
	return sides.Length()
}
