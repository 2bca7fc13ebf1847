package export

import (
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/linalg"
)

// FieldFormat is the kind of file that holds a field.
type FieldFormat int

const (
	NRRD FieldFormat = iota
	NIfTI
)

// Field is a warp's displacement at each node of a grid. It holds no values:
// they are worked out as they are written.
type Field struct {
	Grid
	// Error is how far linear interpolation between the nodes is from the warp.
	Error GridError
	// Stuck counts, once the field is written, the nodes that had no inverse.
	Stuck int
	// Progress, if set, hears what share of the nodes is written.
	Progress func(share float64)

	warp    Warp
	format  FieldFormat
	quantum float64 // displacements are multiples of this, whose trailing zeros pack well
}

// Field plans the warp's field on a grid, which the format may move by its rounding.
func (w Warp) Field(g Grid, format FieldFormat) (*Field, error) {
	return w.field(g, format, math.Inf(1))
}

// field is Field, but may leave the error half measured once its share is known to be over a limit.
func (w Warp) field(g Grid, format FieldFormat, limit float64) (f *Field, err error) {
	if format == NIfTI {
		if g, err = g.forNIfTI(); err != nil {
			return nil, err
		}
	}
	f = &Field{Grid: g, warp: w, format: format}
	sample := unitLattice(g.Dim(), 3)
	for i := range sample.Data {
		sample.Data[i] *= float64(g.Size[i%g.Dim()] - 1)
	}
	images, stuck, err := w.move(g.place(sample))
	if err != nil {
		return nil, err
	} else if 2*stuck > sample.Rows {
		return nil, fmt.Errorf("%w: most of the grid has no inverse", acpd.ErrNotInvertible)
	}
	if size := diagonal(images); size > 1e-200 && finite(size) {
		f.quantum = math.Ldexp(1, math.Ilogb(size)-30)
	}
	f.Error, err = f.measure(limit)
	return f, err
}

// FieldAround plans the field on a grid round the data, with a margin. A spacing
// of 0 asks for a grid of moderate size that is fine enough, if there is one.
func (w Warp) FieldAround(spacing float64, format FieldFormat) (f *Field, err error) {
	const margin = 0.1 // of the longest side, all round
	const goodEnough = 1e-4
	from, _, err := w.data()
	if err != nil {
		return nil, err
	}
	low, high := box(from)
	sides := make([]float64, len(low))
	for k := range sides {
		sides[k] = high[k] - low[k]
	}
	pad := margin * slices.Max(sides)
	for k := range sides {
		low[k], sides[k] = low[k]-pad, sides[k]+2*pad
	}
	if !(pad > 0) || !finite(pad) {
		return nil, ErrNoData
	}
	const mostNodes = 1 << 20
	for _, nodes := range []float64{1 << 14, 1 << 17, mostNodes} {
		step, limit := spacing, math.Inf(1)
		if spacing == 0 {
			if step = spacingFor(sides, nodes); nodes < mostNodes {
				limit = goodEnough
			}
		}
		g, err := covering(low, sides, step)
		if err != nil {
			return nil, err
		}
		if f, err = w.field(g, format, limit); err != nil {
			return nil, err
		}
		if spacing > 0 || f.Error.Share <= goodEnough {
			break
		}
	}
	return f, nil
}

// spacingFor returns a spacing of two digits that gives a box about so many nodes.
func spacingFor(sides []float64, nodes float64) float64 {
	root := 1 / float64(len(sides))
	spacing := math.Pow(nodes, -root)
	for _, side := range sides {
		spacing *= math.Pow(side, root)
	}
	spacing, _ = strconv.ParseFloat(fmt.Sprintf("%.1e", spacing), 64)
	return spacing
}

// covering returns the least grid that covers a box and has nodes at multiples of the spacing.
func covering(low, sides []float64, spacing float64) (Grid, error) {
	d := len(low)
	size, origin, axes := make([]float64, d), make([]float64, d), linalg.NewMatrix(d, d)
	for k := range d {
		first := math.Floor(low[k] / spacing)
		size[k], origin[k] = math.Ceil((low[k]+sides[k])/spacing)-first+1, first*spacing
		axes.Set(k, k, spacing)
	}
	return newGrid(size, origin, axes)
}

// displacement returns what the file holds for a coordinate that goes from one value to another.
func (f *Field) displacement(from, to float64) float64 {
	if f.quantum == 0 {
		return to - from
	}
	return math.RoundToEven((to-from)/f.quantum) * f.quantum
}

// batch is how many nodes are worked out at a time.
const batch = 1 << 16

// stream passes on the displacements of all the nodes, some at a time.
func (f *Field) stream(ctx context.Context, take func(values []float64) error) error {
	sketch, err := newSketch(ctx, f)
	if err != nil {
		return err
	}
	move := func(_, points linalg.Matrix) (linalg.Matrix, int, error) { return f.warp.move(points) }
	if sketch != nil {
		move = sketch.invert
	}
	f.Stuck = 0
	for lo, nodes := 0, f.Nodes(); lo < nodes; lo += batch {
		if err := ctx.Err(); err != nil {
			return err
		}
		if f.Progress != nil {
			f.Progress(float64(lo) / float64(nodes))
		}
		indices := lattice(f.Size, lo, min(nodes, lo+batch))
		points := f.place(indices)
		images, stuck, err := move(indices, points)
		if err != nil {
			return err
		}
		f.Stuck += stuck
		for i, v := range points.Data {
			if images.Data[i] = f.displacement(v, images.Data[i]); !finite(images.Data[i]) {
				return errors.New("a displacement overflows")
			}
		}
		if err := take(images.Data); err != nil {
			return err
		}
	}
	return nil
}

// Write writes the field, in double precision.
func (f *Field) Write(ctx context.Context, w io.Writer) error {
	if f.format == NIfTI {
		return f.writeNIfTI(ctx, w)
	}
	return f.writeNRRD(ctx, w)
}

// packer compresses little-endian doubles.
type packer struct {
	*gzip.Writer
	bytes []byte
}

func newPacker(w io.Writer) *packer {
	zipped, _ := gzip.NewWriterLevel(w, gzip.BestSpeed) // only a wrong level is an error
	return &packer{Writer: zipped}
}

// add writes every stride-th value.
func (p *packer) add(values []float64, stride int) error {
	p.bytes = p.bytes[:0]
	for i := 0; i < len(values); i += stride {
		p.bytes = binary.LittleEndian.AppendUint64(p.bytes, math.Float64bits(values[i]))
	}
	_, err := p.Write(p.bytes)
	return err
}
