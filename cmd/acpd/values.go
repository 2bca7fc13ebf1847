package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/cmd/acpd/internal/landing"
	"github.com/acpd-go/acpd/internal/attach"
	"github.com/acpd-go/acpd/pointio"
)

// values is what -transfer and -measures need of the fixed file, beside its points.
type values struct {
	*registerJob
	triangles [][3]int
	sources   []attach.Column // at the fixed set's points
}

func (s *settings) addsValues() bool { return s.measures || s.transfer != nil }

// readAhead is job.readAhead, but keeps the fixed file for planValues: a stream
// cannot be read again.
func (r *registerJob) readAhead(f *file, options pointio.ReadOptions) func() (*pointio.Cloud, error) {
	await := r.job.readAhead(f, options)
	return func() (*pointio.Cloud, error) {
		cloud, err := await()
		if f == &r.fixed {
			r.fixedCloud = cloud
		}
		return cloud, err
	}
}

// planValues refuses, before the fit, values that cannot be read or written.
func (r *registerJob) planValues(in *inputs) (v values, err error) {
	fixed := source{r.fixedCloud, in.fixed.pointSet}
	if v.registerJob, r.fixedCloud = r, nil; !r.addsValues() {
		return v, nil
	}
	if v.sources, err = readTransfer(r.transfer, fixed); err != nil {
		return v, fmt.Errorf("-transfer: %w", err)
	}
	v.triangles = in.fixed.renumber(fixed.cloud.Triangles())
	return v, r.checkRoom(in.fixed.Dim, v.sources)
}

// checkRoom refuses an output that cannot hold the measures and the transferred columns.
func (s *settings) checkRoom(dim int, transferred []attach.Column) error {
	if s.measures && dim != 2 && dim != 3 {
		return misuse("-measures needs sets in 2D or 3D, and these are in %dD", dim)
	}
	var measures []attach.Column
	if s.measures {
		measures = measureColumns(dim)
	}
	for _, m := range measures {
		if slices.ContainsFunc(transferred, func(c attach.Column) bool { return strings.EqualFold(c.Name, m.Name) }) {
			return misuse("-transfer and -measures would both write %q; leave one out", m.Name)
		}
	}
	flags := []string{"-measures", "-transfer " + strings.Join(s.transfer, ",")}
	for i, columns := range [][]attach.Column{measures, transferred} {
		if columns == nil || attach.Holds(string(s.out.format), columns) {
			continue
		}
		var others []string
		for _, format := range []pointio.Format{pointio.VTP, pointio.VTK, pointio.PLY, pointio.CSV} {
			if attach.Holds(string(format), columns) {
				others = append(others, "."+string(format))
			}
		}
		return misuse("%v: %s cannot hold the values of %s; give -out a name in %s", &s.out, strings.ToUpper(string(s.out.format)), flags[i], either(others))
	}
	return nil
}

// columns returns the values for each row of the moving file, which has not moved yet.
func (v values) columns(ctx context.Context, in *inputs, o outcome) (columns []attach.Column, err error) {
	if !v.addsValues() {
		return nil, nil
	}
	v.doing("finding where each point lands")
	places, err := landing.Find(ctx, matrixOf(in.fixed.Points), v.triangles, matrixOf(o.Points), v.threads)
	if err != nil {
		return nil, err
	}
	for _, source := range v.sources {
		columns = append(columns, transfer(source, places))
	}
	if v.measures {
		measures, err := v.measure(ctx, in, o, places)
		if err != nil {
			return nil, fmt.Errorf("-measures: %w", err)
		}
		columns = append(columns, measures...)
	}
	for i, c := range columns {
		columns[i].Numbers, columns[i].Labels = atRows(in.moving.pointSet, c.Numbers, c.Width, math.NaN()), atRows(in.moving.pointSet, c.Labels, 1, "")
	}
	return columns, nil
}

// atRows puts the values of a set's points, if any, at the file's rows, with none between.
func atRows[T float64 | string](s pointSet, values []T, width int, none T) []T {
	if len(s.aside) == 0 || values == nil {
		return values
	}
	all := make([]T, 0, s.rows()*width)
	s.eachRow(func(_, i int) {
		for k := range width {
			if all = append(all, none); i >= 0 {
				all[len(all)-1] = values[i*width+k]
			}
		}
	})
	return all
}

func (r *registerJob) addColumns(cloud *pointio.Cloud, columns []attach.Column) error {
	if columns == nil {
		return nil
	}
	replaced, err := attach.To(cloud, string(r.out.format), columns)
	if err != nil {
		return r.out.failed(err)
	}
	if replaced != nil {
		r.say("In %s, new values take the place of the moving set's own %s.", r.out.name(), strings.Join(replaced, ", "))
	}
	return nil
}
