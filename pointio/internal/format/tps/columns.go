package tps

import (
	"slices"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/model"
)

// In other formats, columns say which specimen and curve each point belongs to.

// noteKeys are the lines that describe a specimen, and the names of their columns.
var noteKeys = [...]string{"IMAGE", "ID", scaleNote: "SCALE"}

const (
	scaleNote = 2
	maxNote   = 260 // bytes, as in a path of Windows; every row repeats them
)

type specimen struct {
	rows  int
	notes [len(noteKeys)]string
}

// Share gives a lone specimen no columns but that of its curves.
func (l *layout) Share(*model.Contents) (columns []*model.Column, lost []string) {
	several := len(l.specimens) > 1
	if several {
		numbers := model.NewColumn("specimen", model.Other, model.I32)
		for i, s := range l.specimens {
			for range s.rows {
				numbers.Add(float64(i + 1))
			}
		}
		columns = append(columns, numbers)
	}
	if !l.curves.All(func(v float64) bool { return v == 0 }) {
		columns = append(columns, l.curves)
	}
	for k, key := range noteKeys {
		switch {
		case !slices.ContainsFunc(l.specimens, func(s specimen) bool { return s.notes[k] != "" }):
		case several:
			columns = append(columns, l.noteColumn(k))
		default:
			lost = append(lost, "the line "+key+"=")
		}
	}
	return columns, lost
}

func (l *layout) noteColumn(k int) *model.Column {
	col := &model.Column{Name: strings.ToLower(noteKeys[k])}
	for _, s := range l.specimens {
		text := s.notes[k]
		if k == scaleNote {
			text = strings.ReplaceAll(text, ",", ".")
		}
		for range s.rows {
			col.Data = append(col.Data, text...)
			col.EndRow()
		}
	}
	return col
}
