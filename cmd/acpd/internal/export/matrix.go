package export

import (
	"errors"
	"fmt"
	"io"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/linalg"
)

// Matrix is a linear warp in homogeneous coordinates, for column vectors.
type Matrix struct {
	warp Warp
	own  linalg.Matrix // from and to each side's own numbers
}

// Matrix returns the warp as a matrix, if it is linear.
func (w Warp) Matrix() (Matrix, error) {
	a, ok := w.transform.Affine()
	if w.transform.Model() == acpd.ModelNonrigid {
		return Matrix{}, errors.New("a nonrigid transform is no matrix: export it as .nrrd or .nii.gz, or register with -model affine, similarity or rigid")
	} else if !ok {
		return Matrix{}, errors.New("the matrix overflows")
	}
	d := len(a.Translation)
	linear, shift := linalg.Matrix{Rows: d, Cols: d, Data: a.Matrix}, linalg.Matrix{Rows: d, Cols: 1, Data: a.Translation}
	for i := range linear.Data {
		linear.Data[i] *= a.Scale
	}
	if w.inverse {
		const flat = 1e-12
		if svd, err := linalg.NewSVD(linear); err != nil || !(svd.Values[d-1] > flat*svd.Values[0]) {
			return Matrix{}, fmt.Errorf("%w: the matrix flattens space", acpd.ErrNotInvertible)
		}
		var err error
		if linear, err = linalg.LeastSquares(linear, linalg.Identity(d)); err != nil {
			return Matrix{}, fmt.Errorf("%w: %w", acpd.ErrNotInvertible, err)
		}
		shift = linear.Mul(shift)
		for i, v := range shift.Data {
			shift.Data[i] = 0 - v
		}
	}
	m := linalg.Identity(d + 1)
	for i := range d {
		copy(m.Row(i), linear.Row(i))
		m.Set(i, d, shift.Data[i])
	}
	if m.Check() != nil {
		return Matrix{}, errors.New("the matrix overflows")
	}
	return Matrix{w, m}, nil
}

// WriteText writes four rows of four numbers. Axes that the warp lacks stay as they are.
func (m Matrix) WriteText(w io.Writer) error {
	d, full := m.own.Rows-1, linalg.Identity(4)
	for i := range d {
		copy(full.Row(i), m.own.Row(i)[:d])
		full.Set(i, 3, m.own.At(i, d))
	}
	for i := range full.Rows {
		if _, err := fmt.Fprintln(w, join(full.Row(i), " ", -1)); err != nil {
			return err
		}
	}
	return nil
}

// WriteITK writes ITK's text format, from LPS to LPS.
func (m Matrix) WriteITK(w io.Writer) error {
	// The points that go in meet the rows of the matrix, and those that come out are sums of its columns.
	in, out := m.warp.ras()
	lps, d := inLPS(inLPS(m.own, in).T(), out).T(), m.own.Rows-1
	var linear, shift []float64
	for i := range d {
		linear, shift = append(linear, lps.Row(i)[:d]...), append(shift, lps.At(i, d))
	}
	_, err := fmt.Fprintf(w, "#Insight Transform File V1.0\n#Transform 0\nTransform: AffineTransform_double_%d_%[1]d\nParameters: %s\nFixedParameters: %s\n",
		d, join(append(linear, shift...), " ", -1), join(make([]float64, d), " ", -1))
	return err
}
