package pointio_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

// TestFilesOfOtherPrograms checks each sample as read, and again after a trip
// through every format that can hold it.
func TestFilesOfOtherPrograms(t *testing.T) {
	data := os.Getenv("ACPD_DATA")
	if data == "" {
		t.Skip("ACPD_DATA is not set")
	}
	for _, dir := range []string{"formats", "field-formats"} {
		list, err := os.ReadFile(filepath.Join(data, dir, "expected.tsv"))
		check(t, err)
		for _, line := range strings.Split(strings.TrimSpace(string(list)), "\n")[1:] {
			if strings.HasPrefix(line, "#") {
				continue
			}
			var name string
			var want summary
			_, err := fmt.Sscan(line, &name, &want.points, &want.centroid[0], &want.centroid[1], &want.centroid[2], &want.radius)
			check(t, err)
			t.Run(name, func(t *testing.T) { checkSample(t, filepath.Join(data, dir, name), want) })
		}
	}
}

func checkSample(t *testing.T, path string, want summary) {
	file, err := os.ReadFile(path)
	check(t, err)
	format, err := pointio.FormatOf(path)
	check(t, err)
	cloud := read(t, format, string(file))
	want.check(t, format, cloud)
	wantPhrases(t, cloud.Warnings())
	for _, target := range slices.Concat(allFormats, landmarkFormats, []pointio.Format{format}) {
		if target == pointio.STL && format != target {
			continue // it merges vertices, and needs faces
		}
		text, warnings := write(t, cloud, target)
		if warnsOfReadingAgain(warnings) {
			continue
		}
		want.check(t, target, read(t, target, text))
		if target == format {
			wantPhrases(t, warnings)
		}
	}
}

type summary struct {
	points   int
	centroid [3]float64
	radius   float64
}

func (want summary) check(t *testing.T, format pointio.Format, cloud *pointio.Cloud) {
	t.Helper()
	coords, d := cloud.Coords(), cloud.Dim()
	got := summary{points: len(coords) / d}
	for i, v := range coords {
		got.centroid[i%d] += v / float64(got.points)
	}
	for i, v := range coords {
		got.radius = math.Hypot(got.radius, (v-got.centroid[i%d])/math.Sqrt(float64(got.points)))
	}
	if got.points != want.points || !near(append(got.centroid[:], got.radius), append(want.centroid[:], want.radius), 1e-5*want.radius) {
		t.Errorf("as %s: got %+v, want %+v", format, got, want)
	}
}
