package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"

	"github.com/acpd-go/acpd/internal/plot"
)

// writePlot draws error against time for a block's first pair.
func writePlot(dir string, b block) error {
	chart := plot.Chart{
		Title: b.group.String(),
		X:     plot.Axis{Label: "time (s)", Log: true},
		Y:     plot.Axis{Label: "error", Log: true},
	}
	if len(b.group.pairs) > 1 {
		chart.Title += ", first seed"
	}
	for _, r := range b.rows {
		if r.runs == nil || r.runs[0].curve == nil {
			continue
		}
		line := plot.Series{Name: strings.ReplaceAll(r.method.name, "`", "")}
		for _, s := range r.runs[0].curve {
			line.X, line.Y = append(line.X, s.seconds), append(line.Y, s.rmse)
		}
		chart.Series = append(chart.Series, line)
	}
	var svg bytes.Buffer
	if err := chart.WriteSVG(&svg); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, b.group.plot+".svg"), svg.Bytes(), 0o666)
}
