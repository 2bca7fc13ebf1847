package export

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/acpd-go/acpd/linalg"
)

// niftiLayout says where a version of the header keeps its geometry.
type niftiLayout struct {
	size, magic int
	dim, pixdim niftiArray
	units       niftiArray
	codes       niftiArray // qform_code, sform_code
	forms       niftiArray // quatern_b, c and d, qoffset_x, y and z, srow_x, y and z
}

type niftiArray struct {
	offset, width, count int
	float                bool
}

var (
	nifti1 = niftiLayout{
		size: 348, magic: 344, dim: niftiArray{40, 2, 8, false}, pixdim: niftiArray{76, 4, 8, true},
		units: niftiArray{123, 1, 1, false}, codes: niftiArray{252, 2, 2, false}, forms: niftiArray{256, 4, 18, true},
	}
	nifti2 = niftiLayout{
		size: 540, magic: 4, dim: niftiArray{16, 8, 8, false}, pixdim: niftiArray{104, 8, 8, true},
		units: niftiArray{500, 4, 1, false}, codes: niftiArray{344, 4, 2, false}, forms: niftiArray{352, 8, 18, true},
	}
)

func (a niftiArray) read(header []byte, order binary.ByteOrder) []float64 {
	values := make([]float64, a.count)
	for i := range values {
		switch b := header[a.offset+i*a.width:]; {
		case a.float && a.width == 4:
			values[i] = float64(math.Float32frombits(order.Uint32(b)))
		case a.float:
			values[i] = math.Float64frombits(order.Uint64(b))
		case a.width == 1:
			values[i] = float64(b[0])
		case a.width == 2:
			values[i] = float64(int16(order.Uint16(b)))
		case a.width == 4:
			values[i] = float64(int32(order.Uint32(b)))
		default:
			values[i] = float64(int64(order.Uint64(b)))
		}
	}
	return values
}

// niftiKind tells the version and byte order from the header's size, which comes first.
func niftiKind(data []byte) (*niftiLayout, binary.ByteOrder) {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, layout := range []*niftiLayout{&nifti1, &nifti2} {
			if len(data) >= 4 && order.Uint32(data) == uint32(layout.size) {
				return layout, order
			}
		}
	}
	return nil, nil
}

// The codes of a form, and of the unit of length.
const (
	noForm, scannerForm                = 0, 1
	inMetres, inMillimetres, inMicrons = 1, 2, 3
)

func (l *niftiLayout) parse(header []byte, order binary.ByteOrder) (g geometry, err error) {
	if len(header) < l.size {
		return g, errors.New("the NIfTI header is cut short")
	}
	if !slices.Contains([]string{"n+1", "ni1", "n+2", "ni2"}, string(header[l.magic:][:3])) {
		return g, errors.New("an Analyze header does not say where its image lies; convert it to NIfTI")
	}
	dim, pixdim, codes, forms := l.dim.read(header, order), l.pixdim.read(header, order), l.codes.read(header, order), l.forms.read(header, order)
	if dim[0] < 1 || dim[0] > 7 {
		return g, fmt.Errorf("the NIfTI header has %g dimensions, not 1 to 7", dim[0])
	}
	g.size = dim[1:][:min(3, int(dim[0]))]
	steps := pixdim[1:4]
	for k, step := range steps {
		if steps[k] = math.Abs(step); step == 0 {
			steps[k] = 1
		}
	}

	// The choice between the two forms is ITK's, so that the field lies where ITK puts the image.
	rows := linalg.Matrix{Rows: 3, Cols: 4, Data: forms[6:]}.T()
	sform := Grid{Size: make([]int, 3), Origin: rows.Row(3), Axes: linalg.Matrix{Rows: 3, Cols: 3, Data: rows.Data[:9]}}
	switch qcode, scode := codes[0], codes[1]; {
	case scode > noForm && (qcode <= noForm || scode == scannerForm && !sform.sheared()):
		g.origin, g.axes = sform.Origin, [][]float64{rows.Row(0), rows.Row(1), rows.Row(2)}
	case qcode > noForm:
		if pixdim[0] < 0 {
			steps[2] = -steps[2]
		}
		g.origin, g.axes = forms[3:6], turnedAxes(forms[0], forms[1], forms[2], steps)
	default:
		toOtherFrame(steps, 3) // with no form, ITK takes the axes as LPS
		g.origin, g.axes = make([]float64, 3), alongAxes(steps)
	}

	millimetres := 1.0
	switch int(l.units.read(header, order)[0]) & 7 {
	case inMetres:
		millimetres = 1e3
	case inMicrons:
		millimetres = 1e-3
	}
	for _, v := range append([][]float64{g.origin}, g.axes...) {
		toOtherFrame(v, 3)
		for k := range v {
			v[k] *= millimetres
		}
	}
	return g, nil
}

// turnedAxes returns the axes of space, turned by the unit quaternion (a, b, c, d) with a ≥ 0, and scaled.
func turnedAxes(b, c, d float64, steps []float64) [][]float64 {
	var a float64
	if size := b*b + c*c + d*d; size < 1-1e-7 {
		a = math.Sqrt(1 - size)
	} else { // a half turn, whose a is lost in rounding
		size = math.Sqrt(size)
		b, c, d = b/size, c/size, d/size
	}
	axes := [][]float64{
		{a*a + b*b - c*c - d*d, 2 * (b*c + a*d), 2 * (b*d - a*c)},
		{2 * (b*c - a*d), a*a + c*c - b*b - d*d, 2 * (c*d + a*b)},
		{2 * (b*d + a*c), 2 * (c*d - a*b), a*a + d*d - b*b - c*c},
	}
	for k, axis := range axes {
		for i := range axis {
			axis[i] *= steps[k]
		}
	}
	return axes
}

// forNIfTI returns the grid as a NIfTI-1 header will hold it, in single
// precision. At map coordinates that moves it, and the field is sampled where it lands.
func (g Grid) forNIfTI() (Grid, error) {
	g.Origin, g.Axes = slices.Clone(g.Origin), g.Axes.Clone()
	for _, values := range [][]float64{g.Origin, g.Axes.Data} {
		for i, v := range values {
			values[i] = float64(float32(v))
		}
	}
	var fault string
	switch {
	case g.check() != nil:
		fault = "is beyond single precision"
	case slices.Max(g.Size) > math.MaxInt16:
		fault = "has over 32,767 nodes along an axis"
	case g.Size[g.Dim()-1] == 1:
		fault = "has a single slice"
	case g.sheared():
		fault = "is sheared"
	default:
		return g, nil
	}
	return g, fmt.Errorf("ITK cannot read a NIfTI field whose grid %s; write .nrrd", fault)
}

// niftiHeader returns the header of a field. Its intent is "vector", with LPS
// components, as ITK and ANTs write it. Under the intent "displacement" the
// components would be RAS, which ITK before 5.4 misreads.
func (f *Field) niftiHeader() []byte {
	const intentAt, dataAt, descriptionAt = 68, 108, 148
	const vectorIntent, float64Type = 1007, 64
	header := make([]byte, nifti1.size+4) // 4 zeros say that there is no extension
	put := func(a niftiArray, values ...float64) {
		for i, v := range values {
			if b := header[a.offset+i*a.width:]; a.float {
				binary.LittleEndian.PutUint32(b, math.Float32bits(float32(v)))
			} else {
				binary.LittleEndian.PutUint16(b, uint16(v))
			}
		}
	}
	d := f.Dim()
	dim, pixdim, columns := []float64{5, 1, 1, 1, 1, float64(d), 1, 1}, repeated(1.0, 8), linalg.NewMatrix(4, 3)
	columns.Set(2, 2, 1)
	for k, size := range f.Size {
		dim[1+k], pixdim[1+k] = float64(size), f.spacing(k)
		copy(columns.Row(k), f.Axes.Row(k))
	}
	copy(columns.Row(3), f.Origin)
	toOtherFrame(columns.Data, 3)

	binary.LittleEndian.PutUint32(header, uint32(nifti1.size))
	put(nifti1.dim, dim...)
	put(niftiArray{offset: intentAt, width: 2}, vectorIntent, float64Type, 64)
	put(nifti1.pixdim, pixdim...)
	put(niftiArray{offset: dataAt, width: 4, float: true}, float64(len(header)), 1) // vox_offset, scl_slope
	header[nifti1.units.offset] = inMillimetres
	copy(header[descriptionAt:][:79], f.warp.description())
	put(nifti1.codes, noForm, scannerForm)
	put(nifti1.forms, append(make([]float64, 6), columns.T().Data...)...)
	copy(header[nifti1.magic:], "n+1")
	return header
}

// writeNIfTI writes one component of all the nodes, and then the next. The later
// ones wait in memory, already packed: a gzip file may have several members.
func (f *Field) writeNIfTI(ctx context.Context, w io.Writer) error {
	d := f.Dim()
	packers, later := []*packer{newPacker(w)}, make([]bytes.Buffer, d-1)
	for k := range later {
		packers = append(packers, newPacker(&later[k]))
	}
	if _, err := packers[0].Write(f.niftiHeader()); err != nil {
		return err
	}
	err := f.stream(ctx, func(values []float64) (err error) {
		for k, p := range packers {
			err = errors.Join(err, p.add(values[k:], d))
		}
		return err
	})
	for k := 0; k < d && err == nil; k++ {
		if err = packers[k].Close(); err == nil && k > 0 {
			_, err = later[k-1].WriteTo(w)
		}
	}
	return err
}
