package main

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/cmd/acpd/internal/landing"
	"github.com/acpd-go/acpd/internal/attach"
)

var colourNames = []string{"red", "green", "blue", "alpha"}

// readTransfer returns the fixed set's columns, each once. An array stays one.
func readTransfer(names []string, fixed source) (columns []attach.Column, err error) {
	for _, name := range names {
		parts := components([]string{name}, fixed.cloud)
		c := attach.Column{Name: name, Width: len(parts), Kind: attach.Whole}
		for k, part := range parts {
			a, ok := fixed.column(part)
			if !ok || !slices.Contains(fixed.cloud.AttributeNames(), a.Name) || a.Labels != nil && len(parts) > 1 {
				return nil, errors.New(fixed.lacks(part))
			}
			if len(parts) == 1 {
				c.Name, c.Labels = a.Name, a.Labels
			}
			if k == 0 && a.Numbers != nil {
				c.Numbers = make([]float64, c.Width*len(a.Numbers))
			}
			for i, v := range a.Numbers {
				if c.Numbers[i*c.Width+k] = v; v != math.Trunc(v) && !math.IsNaN(v) {
					c.Kind = attach.Real
				}
			}
		}
		if colour := colourOf(c, fixed); colour != "" {
			c.Name, c.Kind = colour, attach.Colour
		}
		if !slices.ContainsFunc(columns, func(other attach.Column) bool { return other.Name == c.Name }) {
			columns = append(columns, c)
		}
	}
	return columns, nil
}

// colourOf returns the part of a colour that a column is, if any. A lone column
// that is named red is none.
func colourOf(c attach.Column, fixed source) (colour string) {
	for k, name := range colourNames {
		a, ok := fixed.cloud.Attribute(name)
		if !ok || a.Numbers == nil || slices.ContainsFunc(a.Numbers, func(v float64) bool { return v > 1 || v < 0 }) {
			if k < 3 {
				return ""
			}
		} else if a.Name == c.Name {
			colour = name
		}
	}
	return colour
}

// likelyColumns stands for -transfer's columns before any fixed set has been read.
func (s *settings) likelyColumns() (columns []attach.Column) {
	for _, name := range s.transfer {
		c := attach.Column{Name: name, Width: 1, Kind: attach.Whole}
		if slices.Contains(colourNames, strings.ToLower(name)) {
			c.Kind = attach.Colour
		}
		columns = append(columns, c)
	}
	return columns
}

// transfer reads a column at each place. Whole numbers may be labels, of which
// a blend would name a third thing, so they are voted on as texts are.
func transfer(from attach.Column, places []landing.Place) attach.Column {
	to := attach.Column{Name: from.Name, Width: from.Width, Kind: from.Kind}
	if from.Labels != nil {
		for _, p := range places {
			to.Labels = append(to.Labels, landing.Vote(p, from.Labels))
		}
		return to
	}
	to.Numbers = make([]float64, len(places)*from.Width)
	component := make([]float64, len(from.Numbers)/from.Width)
	for k := range from.Width {
		for i := range component {
			component[i] = from.Numbers[i*from.Width+k]
		}
		for i, p := range places {
			if from.Kind == attach.Whole {
				to.Numbers[i*to.Width+k] = landing.Vote(p, component)
			} else {
				to.Numbers[i*to.Width+k] = p.Blend(component)
			}
		}
	}
	return to
}
