package pointio_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

// TestFilesOfOtherPrograms checks each sample as read, and again after a trip
// through every format that can hold it.
func TestFilesOfOtherPrograms(t *testing.T) {
	dir := os.Getenv("ACPD_DATA")
	if dir == "" {
		t.Skip("ACPD_DATA is not set")
	}
	list, err := os.ReadFile(filepath.Join(dir, "formats", "expected.tsv"))
	check(t, err)
	for _, line := range strings.Split(strings.TrimSpace(string(list)), "\n")[1:] {
		var name string
		var want summary
		_, err := fmt.Sscan(line, &name, &want.points, &want.centroid[0], &want.centroid[1], &want.centroid[2], &want.radius)
		check(t, err)
		t.Run(name, func(t *testing.T) {
			file, err := os.ReadFile(filepath.Join(dir, "formats", name))
			check(t, err)
			format, err := pointio.FormatOf(name)
			check(t, err)
			cloud, err := pointio.Read(bytes.NewReader(file), format, pointio.ReadOptions{Name: name})
			check(t, err)
			want.check(t, format, cloud)
			wantPhrases(t, cloud.Warnings())
			for _, target := range allFormats {
				if target == pointio.STL && format != target {
					continue // it merges vertices, and needs faces
				}
				text, warnings := write(t, cloud, target)
				want.check(t, target, read(t, target, text))
				if target == format {
					wantPhrases(t, warnings)
				}
			}
		})
	}
}

type summary struct {
	points   int
	centroid [3]float64
	radius   float64
}

func (want summary) check(t *testing.T, format pointio.Format, cloud *pointio.Cloud) {
	t.Helper()
	coords := cloud.Coords()
	got := summary{points: len(coords) / 3}
	for i, v := range coords {
		got.centroid[i%3] += v / float64(got.points)
	}
	for i, v := range coords {
		got.radius = math.Hypot(got.radius, (v-got.centroid[i%3])/math.Sqrt(float64(got.points)))
	}
	if got.points != want.points || !near(append(got.centroid[:], got.radius), append(want.centroid[:], want.radius), 1e-5*want.radius) {
		t.Errorf("as %s: got %+v, want %+v", format, got, want)
	}
}
