package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/pointio"
)

// labelsOf returns the names of a file's landmarks, in lower case, or nil: its
// column of labels, or else its first of text that tells the rows apart. An id is
// no name: Slicer gives them out in the order of placing.
func labelsOf(cloud *pointio.Cloud) []string {
	named := []string{"label", "name", "landmark"}
	for i, name := range slices.Concat(named, cloud.AttributeNames()) {
		a, ok := cloud.Attribute(name)
		if !ok || slices.Contains([]string{"id", "associatednodeid", "desc", "description"}, strings.ToLower(name)) {
			continue
		}
		for row, label := range a.Labels {
			a.Labels[row] = strings.ToLower(strings.TrimSpace(label))
		}
		if i < len(named) {
			for _, v := range a.Numbers {
				a.Labels = append(a.Labels, fmt.Sprint(v))
			}
			return a.Labels
		}
		if len(a.Labels) > 0 && len(rowsByLabel(a.Labels)) == len(a.Labels) {
			return a.Labels
		}
	}
	return nil
}

// rowsByLabel leaves out the labels that are empty or repeated.
func rowsByLabel(labels []string) map[string]int {
	rows, seen := map[string]int{}, map[string]bool{"": true}
	for row, label := range labels {
		if seen[label] {
			delete(rows, label)
		} else {
			rows[label], seen[label] = row, true
		}
	}
	return rows
}

// pairByLabel returns the moving landmarks in the order of the fixed ones, if the
// two files have the same labels, and otherwise as they are.
func (r *registerJob) pairByLabel(moving acpd.Points, fixedLabels, movingLabels []string) acpd.Points {
	fixedRows, movingRows := rowsByLabel(fixedLabels), rowsByLabel(movingLabels)
	paired := acpd.Points{Dim: moving.Dim}
	var displaced []string
	for row, label := range fixedLabels {
		_, distinct := fixedRows[label]
		if partner, ok := movingRows[label]; ok && distinct {
			if paired.Coords = append(paired.Coords, moving.At(partner)...); partner != row {
				displaced = append(displaced, label)
			}
		}
	}
	fixedName, movingName := r.fixedLandmarks.name(), r.movingLandmarks.name()
	switch {
	case displaced == nil:
		return moving
	case paired.Len() < moving.Len():
		r.warn("%s and %s have the label %q in different rows, but pair row by row, since not every label is once in each", fixedName, movingName, displaced[0])
		return moving
	}
	r.say("Paired the landmarks by label, since %s has them in another order; their rows are counted as in %s.", movingName, fixedName)
	return paired
}
