package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// labelled returns some of the points in the given order, each under a label made of its row.
func labelled(header, label string, points linalg.Matrix, rows ...int) string {
	for _, row := range rows {
		header += fmt.Sprintf(label+",", row) + table(synth.Pick(points, []int{row}))
	}
	return header
}

func TestLandmarksWithTheSameLabelsPairByLabel(t *testing.T) {
	s := newSandbox(t)
	fixed, moving := s.pair(bend())
	const line = pairFlags + "-model affine -fixed-landmarks @f.csv -moving-landmarks @m.csv"
	s.write("f.csv", labelled("label,x,y,z\n", "tip %d", fixed, 3, 50, 90, 140))
	s.write("m.csv", labelled("label,x,y,z\n", "tip %d", moving, 3, 50, 90, 140))
	if said := s.run(line, exitDone); strings.Contains(said, "label") {
		t.Errorf("it said:\n%s", said)
	}
	want := s.read("out.csv")
	for header, label := range map[string]string{"label,x,y,z\n": "tip %d", "Name,x,y,z\n": "TIP %d", "": "tip %d"} {
		s.write("m.csv", labelled(header, label, moving, 90, 3, 140, 50))
		if s.run(line, exitDone, "by label"); s.read("out.csv") != want {
			t.Errorf("under %q, the order changed the result", header)
		}
	}

	// The rows are in order, whatever their names suggest.
	misnamed := strings.NewReplacer("tip 3,", "tip 50,", "tip 50,", "tip 3,", "tip 90,", "tip 140,")
	for header, phrase := range map[string]string{"label,x,y,z\n": "but pair row by row", "id,x,y,z\n": ""} {
		s.write("m.csv", misnamed.Replace(labelled(header, "tip %d", moving, 3, 50, 90, 140)))
		if s.run(line, exitDone, phrase); s.read("out.csv") != want {
			t.Errorf("under %q, the labels changed the result", header)
		}
	}
}
