package main

import (
	"fmt"
	"strings"
)

// suggestion tells someone who typed an unknown word what the known ones are.
func suggestion(typed string, known []string) string {
	if near := nearest(typed, known); near != "" {
		return fmt.Sprintf("did you mean %s? The choices are %s", near, either(known))
	}
	return "the choices are " + either(known)
}

func either(words []string) string {
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " or " + words[last]
}

// nearest returns the known word that was most likely meant, or "" if none is close.
func nearest(typed string, known []string) (best string) {
	typed = strings.ToLower(strings.TrimLeft(typed, "-"))
	// Costs are in half edits: a part of a word counts as one and a half.
	lowest := 2*((len(typed)+1)/3) + 2
	for _, word := range known {
		bare := strings.TrimLeft(word, "-")
		cost := 2 * editDistance(typed, bare)
		if len(typed) >= 3 && (strings.Contains(bare, typed) || strings.Contains(typed, bare)) {
			cost = min(cost, 3)
		}
		if cost < lowest {
			best, lowest = word, cost
		}
	}
	return best
}

// editDistance counts the insertions, deletions, changes and swaps of neighbours
// that turn a into b.
func editDistance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			if i == 0 || j == 0 {
				d[i][j] = i + j
				continue
			}
			d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
			if a[i-1] == b[j-1] {
				d[i][j] = d[i-1][j-1]
			} else if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], 1+d[i-2][j-2])
			}
		}
	}
	return d[len(a)][len(b)]
}
