package tps

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
)

// Write plans a file.
func Write(p *emit.Plan) error {
	own, ok := p.Layout.(*layout)
	if !ok {
		own = carry(p)
	}
	if ok && p.Moved && own.hasScale {
		p.Warnf("SCALE= is the one from before the points moved; if they are now in another image's pixels, put in its scale")
	}
	if p.Moved && own.hasChains {
		p.Warnf("the outlines given as chain codes or radii have not moved")
	}
	for row := range p.Points.Rows {
		if p.Dim > 1 && marksMissing(p.Point(row)) {
			p.Warnf("row %d, counted from 0, is at %v, which TPS takes for a missing point", row, p.Point(row))
			break
		}
	}
	// tpsDig's mark suits only pixels. To geomorph it is a point, unless it is told
	// to erase every negative coordinate.
	missing := "-1 -1"
	if p.Dim == 3 || slices.ContainsFunc(p.Coords, func(v float64) bool { return v < 0 }) {
		missing = "NA NA NA"[:3*max(p.Dim, 2)-1]
	}
	p.AddTemplate(&own.Template, func(out []byte, _ emit.HoleKind, row int) []byte {
		start, point := len(out), p.Point(row)
		if !model.Finite(point) {
			return append(out, missing...)
		}
		if out = emit.DropByte(number.AppendFloats(out, point), start); p.Dim == 1 {
			out = append(out, " 0"...)
		}
		if own.decimalCommas {
			copy(out[start:], bytes.ReplaceAll(out[start:], []byte{'.'}, []byte{','}))
		}
		return out
	}, nil)
	return nil
}

// carry lays out points from another format, divided as their columns say.
func carry(p *emit.Plan) *layout {
	from := p.CarryWithText()
	claim := func(name string, fits func(*model.Column) bool) *model.Column {
		col := model.Named(from.Points, name)
		if col == nil || !fits(col) {
			return nil
		}
		from.Points = slices.DeleteFunc(from.Points, func(c *model.Column) bool { return c == col })
		return col
	}
	whole := []int{0, p.Points.Rows}
	starts := runs(claim("specimen", func(col *model.Column) bool { return areGroups(col, whole) }), whole)
	curves := claim("curve", func(col *model.Column) bool { return areGroups(col, starts) })
	var notes [len(noteKeys)]*model.Column
	for k, key := range noteKeys {
		notes[k] = claim(key, func(col *model.Column) bool { return len(runs(col, starts)) == len(starts) })
	}
	p.LoseFaces(from)
	p.LoseColumns("the points' ", from.Points)
	if p.Dim == 1 {
		p.Warnf("TPS is 2D or 3D, so zeros stand for y")
	}

	l, keyword := new(layout), "LM"
	if p.Dim == 3 {
		keyword = "LM3"
	}
	addList := func(keyword string, first, end int) {
		l.EndLine(fmt.Appendf(nil, "%s=%d", keyword, end-first))
		for row := first; row < end; row++ {
			l.AddHole(emit.PointHole, row)
			l.EndLine(nil)
		}
	}
	for i, first := range starts[:len(starts)-1] {
		lists := runs(curves, starts[i:i+2])
		if curves != nil && curves.Cell(first) != "0" && curves.Cell(first) != "" {
			lists = slices.Insert(lists, 0, first) // it has no landmarks
		}
		if addList(keyword, first, lists[1]); len(lists) > 2 {
			l.EndLine(fmt.Appendf(nil, "CURVES=%d", len(lists)-2))
		}
		for j := 2; j < len(lists); j++ {
			addList("POINTS", lists[j-1], lists[j])
		}
		for k, col := range notes {
			if col != nil && col.Cell(first) != "" {
				l.EndLine([]byte(noteKeys[k] + "=" + oneLine.Replace(col.Cell(first))))
			}
		}
	}
	return l
}

var oneLine = strings.NewReplacer("\n", " ", "\r", " ", "\x00", "\uFFFD")

// runs divides the rows between some bounds further, wherever a column changes.
func runs(col *model.Column, bounds []int) []int {
	finer := bounds[:1:1]
	for i, end := range bounds[1:] {
		for row := bounds[i] + 1; col != nil && row < end; row++ {
			if col.Cell(row) != col.Cell(row-1) {
				finer = append(finer, row)
			}
		}
		finer = append(finer, end)
	}
	return finer
}

// areGroups reports whether, between each two bounds, the rows of a value are together.
func areGroups(col *model.Column, bounds []int) bool {
	for i := range bounds[1:] {
		seen, starts := map[string]bool{}, runs(col, bounds[i:i+2])
		for _, row := range starts[:len(starts)-1] {
			if seen[col.Cell(row)] {
				return false
			}
			seen[col.Cell(row)] = true
		}
	}
	return true
}
