package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/cmd/acpd/internal/morph"
	"github.com/acpd-go/acpd/cmd/acpd/internal/study"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/pointio"
)

// mostLandmarks parts landmarks, and semilandmarks, from a cloud that is carried along.
const mostLandmarks = 10_000

// landmarkLabels returns the label of each row, or else its number from 1, as Slicer
// counts. It returns nil for a mesh or a cloud, which is no list of landmarks.
func (j *job) landmarkLabels(f *file, cloud *pointio.Cloud) []string {
	n := pointsOf(cloud).Len()
	if cloud.Dim() != 2 && cloud.Dim() != 3 || len(cloud.Triangles()) > 0 {
		return nil
	} else if n > mostLandmarks {
		j.warn("%s has over %d points, so it is carried as a cloud, and is not in %s", f.name(), mostLandmarks, study.TableName)
		return nil
	}
	labels := make([]string, n)
	copy(labels, labelsOf(cloud))
	for _, name := range cloud.AttributeNames() { // a table keeps the file's own capitals
		if a, _ := cloud.Attribute(name); slices.EqualFunc(a.Labels, labels, sameLabel) {
			labels = a.Labels
			break
		}
	}
	for i, label := range labels {
		labels[i] = cmp.Or(strings.TrimSpace(label), strconv.Itoa(i+1))
	}
	return labels
}

func sameLabel(a, b string) bool {
	return strings.EqualFold(strings.TrimSpace(a), strings.TrimSpace(b))
}

// sameLandmarks refuses two templates' files whose rows do not correspond.
func sameLandmarks(a, b *carriedFile) error {
	const rule = "the templates need the same landmarks, in the same order"
	if len(a.labels) != len(b.labels) {
		return fmt.Errorf("%v has %s but %v has %d; %s", &a.file, counted(len(a.labels), "landmark"), &b.file, len(b.labels), rule)
	}
	for i, label := range a.labels {
		if !sameLabel(label, b.labels[i]) {
			return fmt.Errorf("the labels differ at %s: %q in %v, %q in %v; %s", rowList([]int{i}), label, &a.file, b.labels[i], &b.file, rule)
		}
	}
	return nil
}

// combine returns each landmark's median over the sets that have placed it.
func combine(labels []string, sets ...acpd.Points) []study.Landmark {
	marks := make([]study.Landmark, len(labels))
	for i, label := range labels {
		votes := linalg.Matrix{Cols: sets[0].Dim}
		for _, set := range sets {
			if notFinite(acpd.Points{Dim: set.Dim, Coords: set.At(i)}) == nil {
				votes.Rows, votes.Data = votes.Rows+1, append(votes.Data, set.At(i)...)
			}
		}
		marks[i] = study.Landmark{Label: label, At: votes.Data}
		if votes.Rows > 1 {
			median, spread := morph.Median(votes)
			marks[i].At, marks[i].Spread = median, &spread
		}
	}
	return marks
}

// checkCarryTruth refuses a -carry-truth that no specimen could be scored by.
func (b *batchJob) checkCarryTruth(specimens int) error {
	switch {
	case !b.carryTruth.given():
		return nil
	case !b.carriesLandmarks():
		return misuse("-carry-truth needs -carry with landmarks: points in 2D or 3D, without faces")
	case specimens > 1 && !strings.Contains(b.carryTruth.path, nameMark):
		return misuse("%v: each specimen needs its own; put %s where the specimen's name goes", &b.carryTruth, nameMark)
	}
	return b.carryTruth.findFormat(false)
}

func (b *batchJob) carriesLandmarks() bool {
	return slices.ContainsFunc(b.templates[0].carried, func(c *carriedFile) bool { return c.labels != nil })
}

// score measures a record's landmarks against -carry-truth. Rows pair up in
// order, unless both have the same labels in another.
func (b *batchJob) score(record *study.Record) (*study.Distances, error) {
	f := b.carryTruth.of(record.Name)
	if err := f.checkStored(); err != nil {
		return nil, err
	}
	j := &registerJob{job: silentJob(), settings: settings{fixedLandmarks: b.carried[0], movingLandmarks: f}}
	j.keep = func(warning string) { record.Warnings = append(record.Warnings, warning) }
	cloud, err := j.readCloud(&f, pointio.ReadOptions{Columns: b.fixedColumnChoice(), Companion: true})
	if err != nil {
		return nil, err
	}
	if n := pointsOf(cloud).Len(); cloud.Dim() != b.dim || n != len(record.Landmarks) {
		return nil, fmt.Errorf("%v has %s in %dD, but %d in %dD were carried", &f, counted(n, "landmark"), cloud.Dim(), len(record.Landmarks), b.dim)
	}
	if _, err := reframe(&f, cloud, record.RAS); err != nil {
		return nil, err
	}
	var labels []string
	for _, mark := range record.Landmarks {
		labels = append(labels, strings.ToLower(mark.Label))
	}
	truth := j.pairByLabel(pointsOf(cloud), labels, labelsOf(cloud))
	var distances []float64
	for i, mark := range record.Landmarks {
		distance, at := 0.0, mark.At
		for k, v := range at[:min(len(at), b.dim)] {
			distance = math.Hypot(distance, v-truth.At(i)[k])
		}
		if at != nil && distance <= math.MaxFloat64 {
			distances = append(distances, distance)
		}
	}
	if distances == nil {
		return nil, fmt.Errorf("%v places none of the landmarks that were carried", &f)
	}
	d := &study.Distances{Max: slices.Max(distances)}
	for _, v := range distances {
		d.Mean, d.RMS = d.Mean+v/float64(len(distances)), math.Hypot(d.RMS, v/math.Sqrt(float64(len(distances))))
	}
	return d, nil
}
