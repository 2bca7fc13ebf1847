package main

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"sort"
	"strconv"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/pointio"
)

// pointSet is the rows of a file that the library gets to see.
type pointSet struct {
	acpd.Points
	name  string
	aside []int // the file's other rows, ascending
}

// usable returns the finite rows of a file, and says how many others there are.
func (j *job) usable(f *file, cloud *pointio.Cloud) (pointSet, error) {
	all := pointsOf(cloud)
	s := without(all, notFinite(all), f.name())
	if s.Len() == 0 {
		return s, fmt.Errorf("%v: no row has coordinates that are all finite numbers", f)
	}
	if len(s.aside) > 0 {
		j.warn("%s: set aside %s with missing or non-finite coordinates (%s)", s.name, counted(len(s.aside), "row"), rowList(s.aside))
	}
	return s, nil
}

func pointsOf(cloud *pointio.Cloud) acpd.Points {
	return acpd.Points{Dim: cloud.Dim(), Coords: cloud.Coords()}
}

// notFinite lists the rows that are not finite in one of some sets of one length.
func notFinite(sets ...acpd.Points) (rows []int) {
	for _, p := range sets {
		for i, v := range p.Coords {
			if !(math.Abs(v) <= math.MaxFloat64) && (len(rows) == 0 || rows[len(rows)-1] != i/p.Dim) {
				rows = append(rows, i/p.Dim)
			}
		}
	}
	slices.Sort(rows)
	return slices.Compact(rows)
}

// without copies all only if there are rows to set aside.
func without(all acpd.Points, aside []int, name string) pointSet {
	s := pointSet{all, name, aside}
	if len(aside) == 0 {
		return s
	}
	s.Coords = make([]float64, len(all.Coords)-len(aside)*all.Dim)
	s.eachRow(func(row, i int) {
		if i >= 0 {
			copy(s.At(i), all.At(row))
		}
	})
	return s
}

// rows returns the number of rows in the file.
func (s pointSet) rows() int { return s.Len() + len(s.aside) }

// eachRow visits the file's rows, each with its index in the set, or -1 if it was set aside.
func (s pointSet) eachRow(visit func(row, i int)) {
	skipped := 0
	for row := range s.rows() {
		if skipped < len(s.aside) && s.aside[skipped] == row {
			skipped++
			visit(row, -1)
		} else {
			visit(row, row-skipped)
		}
	}
}

// fileRow returns the file's number for point i of the set.
func (s pointSet) fileRow(i int) int {
	return i + sort.Search(len(s.aside), func(k int) bool { return s.aside[k]-k > i })
}

// kept returns those of a column's values, if any, that belong to the set's points.
func kept[T float64 | string](s pointSet, column []T) []T {
	if len(s.aside) == 0 || column == nil {
		return column
	}
	values := make([]T, s.Len())
	s.eachRow(func(row, i int) {
		if i >= 0 {
			values[i] = column[row]
		}
	})
	return values
}

// renumber turns triangles of the file's rows into those of the set's points,
// in place. A triangle with a corner that was set aside is dropped.
func (s pointSet) renumber(triangles [][3]int) [][3]int {
	if len(s.aside) == 0 {
		return triangles
	}
	whole := triangles[:0]
next:
	for _, t := range triangles {
		for k, row := range t {
			before, aside := slices.BinarySearch(s.aside, row)
			if aside {
				continue next
			}
			t[k] -= before
		}
		whole = append(whole, t)
	}
	return whole
}

// spread puts the images of the set's points at the file's rows, with zeros between.
func (s pointSet) spread(images acpd.Points) []float64 {
	if len(s.aside) == 0 {
		return images.Coords
	}
	all := acpd.Points{Dim: s.Dim, Coords: make([]float64, s.rows()*s.Dim)}
	s.eachRow(func(row, i int) {
		if i >= 0 {
			copy(all.At(row), images.At(i))
		}
	})
	return all.Coords
}

// blame restates the library's error about this set with the file's name and row.
func (s pointSet) blame(err error) error {
	text := regexp.MustCompile(`\brow \d+`).ReplaceAllStringFunc(err.Error(), func(row string) string {
		i, _ := strconv.Atoi(row[len("row "):])
		return fmt.Sprintf("row %d (counted from 0)", s.fileRow(i))
	})
	return errors.New(s.name + ": " + text)
}

// rowList names the first few of some rows.
func rowList(rows []int) string {
	const shown = 20
	text := "row"
	if len(rows) > 1 {
		text = "rows"
	}
	for _, row := range rows[:min(shown, len(rows))] {
		text += fmt.Sprintf(" %d,", row)
	}
	if len(rows) > shown {
		text += fmt.Sprintf(" and %d more,", len(rows)-shown)
	}
	return text + " counted from 0"
}
