package export

import (
	"context"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
)

// parseNRRD reads the header of an .nrrd or .nhdr file.
func parseNRRD(text string) (geometry, error) {
	f := readFields(text, ":", func(line string) bool { return line == "" })
	sizes := f.sizes("dimension", "sizes")
	if f.text("space directions") == "" {
		return nrrdBySpacings(f, sizes)
	}
	return nrrdByDirections(f, sizes)
}

var nrrdDirection = regexp.MustCompile(`\([^)]*\)|none`)

func nrrdByDirections(f *fields, sizes []float64) (g geometry, err error) {
	directions := nrrdDirection.FindAllString(f.text("space directions"), len(sizes)+1)
	if len(directions) != len(sizes) {
		f.fail("space directions does not list %d axes", len(sizes))
		return g, f.err
	}
	var dim int
	for k, direction := range directions {
		if direction == "none" { // the components of a vector, or a list of images
			continue
		}
		if dim == 0 {
			dim = min(4, 1+strings.Count(direction, ","))
		}
		g.size, g.axes = append(g.size, sizes[k]), append(g.axes, f.parse("a space direction", direction, dim))
	}
	g.origin = f.numbers(make([]float64, dim), "space origin")

	var reversed []int
	switch space := strings.ReplaceAll(fieldKey(f.text("space")), "-", ""); strings.TrimSuffix(space, "time") {
	case "rightanteriorsuperior", "ras", "rast":
		reversed = []int{0, 1}
	case "leftanteriorsuperior", "las", "last":
		reversed = []int{1}
	}
	for _, v := range append([][]float64{g.origin}, g.axes...) {
		for k := range v {
			if slices.Contains(reversed, k) {
				v[k] = 0 - v[k]
			}
		}
	}
	return g, f.err
}

// nrrdBySpacings reads the older form, which has no orientation.
func nrrdBySpacings(f *fields, sizes []float64) (g geometry, err error) {
	unknown := repeated(math.NaN(), len(sizes))
	spacings, starts := f.numbers(unknown, "spacings"), f.numbers(unknown, "axis mins")
	kinds, centers := strings.Fields(f.text("kinds")), strings.Fields(f.text("centers")+" "+f.text("centerings"))
	var steps []float64
	for k, size := range sizes {
		if k < len(kinds) && !slices.Contains([]string{"domain", "space", "time", "none", "???"}, kinds[k]) {
			continue
		}
		step, start := spacings[k], starts[k]
		if math.IsNaN(step) {
			step = 1
		}
		if math.IsNaN(start) {
			start = 0
		} else if k >= len(centers) || centers[k] != "node" {
			start += step / 2 // it was the edge of the first cell
		}
		g.size, g.origin, steps = append(g.size, size), append(g.origin, start), append(steps, step)
	}
	g.axes = alongAxes(steps)
	return g, f.err
}

// writeNRRD writes a field with each node's components together. By NIfTI's code
// for displacements, 3D Slicer knows it for a transform and not a volume.
func (f *Field) writeNRRD(ctx context.Context, w io.Writer) error {
	d := f.Dim()
	space, sizes, directions := "space: left-posterior-superior", fmt.Sprint(d), "none"
	if d == 2 {
		space = "space dimension: 2"
	}
	for k, size := range f.Size {
		sizes += fmt.Sprint(" ", size)
		directions += " (" + join(f.Axes.Row(k), ",", -1) + ")"
	}
	_, err := fmt.Fprintf(w, "NRRD0004\n# %s\ntype: double\ndimension: %d\n%s\nsizes: %s\nspace directions: %s\n"+
		"kinds: vector%s\nendian: little\nencoding: gzip\nspace origin: (%s)\nintent_code:=1006\n\n",
		f.warp.description(), d+1, space, sizes, directions, strings.Repeat(" domain", d), join(f.Origin, ",", -1))
	if err != nil {
		return err
	}
	packed := newPacker(w)
	if err := f.stream(ctx, func(values []float64) error { return packed.add(values, 1) }); err != nil {
		return err
	}
	return packed.Close()
}
