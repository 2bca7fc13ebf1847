package main

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/pointio"
)

// mostFeatures is how many values the library takes for a point.
const mostFeatures = 32

// source is a file, and the rows of it that are registered.
type source struct {
	cloud *pointio.Cloud
	pointSet
}

func parseNames(text string) ([]string, error) {
	names := strings.Split(text, ",")
	for i := range names {
		if names[i] = strings.TrimSpace(names[i]); names[i] == "" {
			return nil, errors.New("a column's name is empty")
		}
	}
	return names, nil
}

// readGuidance turns -weights, -features and -pin into options. The fixed set comes first.
func (r *registerJob) readGuidance(in *inputs, sources [2]source) (err error) {
	var weights [2][]float64
	if r.weights != "" {
		if weights, err = readWeights(r.weights, sources); err != nil {
			return fmt.Errorf("-weights: %w", err)
		}
	}
	if weights[1] = in.moving.withoutWithheld(weights[1]); weights[0] != nil || weights[1] != nil {
		in.options = append(in.options, acpd.WithWeights(weights[0], weights[1]))
	}
	if r.features != nil {
		features, err := r.readFeatures(sources)
		if err != nil {
			return fmt.Errorf("-features: %w", err)
		}
		in.options = append(in.options, acpd.WithFeatures(features[0], features[1]))
	}
	if r.pin != "" {
		rows, err := readPinned(r.pin, sources[1])
		if err != nil {
			return fmt.Errorf("-pin: %w", err)
		}
		in.options = append(in.options, acpd.WithPinned(rows))
	}
	return nil
}

// readPinned returns the rows whose value is neither 0 nor missing.
func readPinned(name string, s source) (rows []int, err error) {
	a, ok := s.column(name)
	if !ok {
		return nil, errors.New(s.lacks(name))
	}
	if a.Numbers == nil {
		return nil, fmt.Errorf("%s: the column %q holds text, not numbers", s.name, name)
	}
	for i, v := range a.Numbers {
		if math.Abs(v) > 0 {
			rows = append(rows, i)
		}
	}
	if rows == nil {
		return nil, fmt.Errorf("%s: the column %q is 0 in every row, so nothing is pinned", s.name, name)
	}
	return rows, nil
}

// column returns a column at the rows that are registered.
func (s source) column(name string) (pointio.Attribute, bool) {
	a, ok := s.cloud.Attribute(name)
	a.Numbers, a.Labels = kept(s.pointSet, a.Numbers), kept(s.pointSet, a.Labels)
	return a, ok
}

// normals returns those of the rows that are registered, if the file has any. An unusable one is zero.
func (s source) normals() acpd.Points {
	if s.Dim != 2 && s.Dim != 3 {
		return acpd.Points{}
	}
	var columns [][]float64
	for _, name := range []string{"nx", "ny", "nz"}[:s.Dim] {
		a, _ := s.column(name)
		if a.Numbers == nil {
			return acpd.Points{}
		}
		columns = append(columns, a.Numbers)
	}
	normals := acpd.Points{Dim: s.Dim, Coords: make([]float64, len(s.Coords))}
	for i := range normals.Len() {
		n := normals.At(i)
		for k := range n {
			n[k] = columns[k][i]
		}
		if slices.ContainsFunc(n, func(v float64) bool { return !(math.Abs(v) < 1e30) }) {
			clear(n)
		}
	}
	return normals
}

func (s source) lacks(name string) string {
	text := fmt.Sprintf("%s has no column %q", s.name, name)
	if names := s.cloud.AttributeNames(); len(names) > 0 {
		return fmt.Sprintf("%s, only %q", text, names[:min(len(names), 20)])
	}
	return text + ", and none but its coordinates"
}

func readWeights(name string, sources [2]source) (weights [2][]float64, err error) {
	for k, s := range sources {
		a, ok := s.column(name)
		if ok && a.Numbers == nil {
			return weights, fmt.Errorf("%s: the column %q holds text, not numbers", s.name, name)
		}
		if i := slices.IndexFunc(a.Numbers, math.IsNaN); i >= 0 {
			return weights, fmt.Errorf("%s: no weight in %s; give 0 to a point that should have no say", s.name, rowList([]int{s.fileRow(i)}))
		}
		weights[k] = a.Numbers
	}
	if weights[0] == nil && weights[1] == nil {
		return weights, fmt.Errorf("%s; %s", sources[0].lacks(name), sources[1].lacks(name))
	}
	return weights, nil
}

// feature is one column of both sets.
type feature struct {
	columns [2]pointio.Attribute
	codes   map[string]int // for labels: the number of each, from 1
}

func (r *registerJob) readFeatures(sources [2]source) (points [2]acpd.Points, err error) {
	var features []feature
	for _, name := range components(r.features, sources[1].cloud) {
		f, err := r.readFeature(name, sources)
		if err != nil {
			return points, err
		}
		features = append(features, f)
	}
	width := func(compact bool) (sum int) {
		for _, f := range features {
			sum += f.width(compact)
		}
		return sum
	}
	compact := width(false) > mostFeatures
	dim := width(compact)
	if dim > mostFeatures {
		return points, fmt.Errorf("these columns take %d values for each point, and at most %d can guide a fit", dim, mostFeatures)
	}
	for k, s := range sources {
		points[k] = acpd.Points{Dim: dim, Coords: make([]float64, s.Len()*dim)}
		for i := range s.Len() {
			row := points[k].At(i)
			for _, f := range features {
				f.encode(row, k, i, compact)
				row = row[f.width(compact):]
			}
		}
	}
	return points, nil
}

// components replaces the name of an array by those of its columns.
func components(names []string, cloud *pointio.Cloud) (all []string) {
	known := cloud.AttributeNames()
	has := func(name string) bool {
		return slices.ContainsFunc(known, func(k string) bool { return strings.EqualFold(k, name) })
	}
	for _, name := range names {
		if has(name) || !has(name+"_0") {
			all = append(all, name)
			continue
		}
		for k := 0; has(fmt.Sprint(name, "_", k)); k++ {
			all = append(all, fmt.Sprint(name, "_", k))
		}
	}
	return all
}

func (r *registerJob) readFeature(name string, sources [2]source) (f feature, err error) {
	for k, s := range sources {
		var ok bool
		if f.columns[k], ok = s.column(name); !ok {
			return f, errors.New(s.lacks(name))
		}
	}
	if f.columns[0].Numbers == nil || f.columns[1].Numbers == nil {
		if !f.codeLabels() {
			return f, fmt.Errorf("the column %q holds text, and no label is in both %s and %s", name, sources[0].name, sources[1].name)
		}
		return f, nil
	}
	for k, s := range sources {
		values, missing := fillMissing(f.columns[k].Numbers)
		if missing == len(values) {
			return f, fmt.Errorf("%s: the column %q is empty", s.name, name)
		} else if missing > 0 {
			r.warn("%s: the column %q lacks a value in %s; its mean stands in", s.name, name, counted(missing, "row"))
		}
		f.columns[k].Numbers = values
	}
	return f, nil
}

// fillMissing returns values with their mean in place of each NaN, and how many those were.
func fillMissing(values []float64) (filled []float64, missing int) {
	mean := 0.0
	for i, v := range values {
		if math.IsNaN(v) {
			missing++
		} else {
			mean += (v - mean) / float64(i+1-missing)
		}
	}
	if missing == 0 {
		return values, 0
	}
	filled = slices.Clone(values)
	for i, v := range filled {
		if math.IsNaN(v) {
			filled[i] = mean
		}
	}
	return filled, missing
}

// codeLabels numbers the labels of both sets in sorted order, so that the order
// of rows has no say. It reports whether the sets share one.
func (f *feature) codeLabels() (shared bool) {
	sets := map[string]int{} // a bit for each set that has the label
	for k := range f.columns {
		a := &f.columns[k]
		for _, v := range a.Numbers { // where one set's labels happen to be all numbers
			a.Labels = append(a.Labels, strings.TrimPrefix(strconv.FormatFloat(v, 'f', -1, 64), "NaN"))
		}
		for _, label := range a.Labels {
			sets[label] |= 1 << k
		}
	}
	delete(sets, "")
	var labels []string
	for label, in := range sets {
		labels, shared = append(labels, label), shared || in == 3
	}
	slices.Sort(labels)
	f.codes = map[string]int{}
	for i, label := range labels {
		f.codes[label] = i + 1
	}
	return shared
}

// width is the number of values for a point. Labels take a column each, or if
// those are too many, one for each binary digit of their number.
func (f feature) width(compact bool) int {
	switch {
	case f.codes == nil:
		return 1
	case compact:
		return bits.Len(uint(len(f.codes)))
	}
	return len(f.codes)
}

// encode fills the start of row, which is zero, for point i of set k.
func (f feature) encode(row []float64, k, i int, compact bool) {
	if f.codes == nil {
		row[0] = f.columns[k].Numbers[i]
	} else if code := f.codes[f.columns[k].Labels[i]]; compact {
		for digit := range f.width(true) {
			row[digit] = float64(code >> digit & 1)
		}
	} else if code > 0 {
		row[code-1] = 1
	}
}
