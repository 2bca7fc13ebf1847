package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// A part of the default method is switched off by an edit to a file in
// internal/fit, which only the compiler sees. Its family is one that needs it.
type part struct{ name, family, file, from, to string }

var parts = []part{
	{"Search: voting", "Range scans", "start/propose.go", "} else if voting {", "} else if false {"},
	{"Search: the stiff fit", "Partial overlap", "auto/stages.go", "range start.Contenders(poses)", "range poses[:0]"},
	{"Global: priors", "Resampled", "global/candidate.go", "strength := r.config.Stiffness", "strength := 1e-6 * r.config.Stiffness"},
	{"Global: overshoot", "2D benchmark", "global/candidate.go", "= 0.7 ", "= 0.0 "},
	{"Global: sliding", "Resampled figure", "global/slide.go", "if !hasPatches(d) {", "if d > 0 {"},
	{"Global: the mass route", "Animals", "global/routes.go", ", (*run).followMass}", "}"},
	{"Global: small sets' routes", "2D benchmark", "global/routes.go", "routes, followPoints(cluttered), followPoints(occluded))", "routes)"},
	{"Global: the curve route", "Open curve", "global/routes.go", "y != nil {", "y != nil && false {"},
	{"Global: subtracting blur", "2D benchmark", "global/soft.go", "if !m.unblur {", "if true {"},
	{"Global: locking", "Same points", "global/lock.go", "if k == nil {", "if true {"},
	{"Patches: on the smooth map", "Skulls, mm", "local/origins.go", "append(origins, over.staying(left))", "nil"},
	{"Patches: copying it", "Lungs, mm", "local/origins.go", "case !left.partial():", "case false:"},
	{"Patches: transport", "Matched bodies", "local/origins.go", "y, blindSigma, blindSteps)", "y, blindSigma, 0)"},
	{"Patches: geodesic matching", "Body poses", "local/matched.go", "keptMatches = 2", "keptMatches = 0"},
	{"Patches: joints", "Matched bodies", "local/solve.go", "if p.joints {", "if false {"},
	{"Patches: momentum", "Matched bodies", "local/attempt.go", "step < 2 {", "step >= 0 {"},
	{"Patches: earning their place", "Resampled", "local/local.go", "(em.Fit, error) {\n", "(em.Fit, error) {\nconfig.Always = true\n"},
}

// edited returns the path of the part's file, and its text without the part.
func (p part) edited() (path, text string, err error) {
	root, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", module).Output()
	if err != nil {
		return "", "", fmt.Errorf("finding the source: %w", err)
	}
	path = filepath.Join(strings.TrimSpace(string(root)), "internal", "fit", p.file)
	source, err := os.ReadFile(path)
	if n := strings.Count(string(source), p.from); err == nil && n != 1 {
		err = fmt.Errorf("%s has %q %d times, and not once", p.file, p.from, n)
	}
	return path, strings.Replace(string(source), p.from, p.to, 1), err
}

// without returns a lab whose command lacks the part.
func (l lab) without(p part) (_ lab, err error) {
	path, text, err := p.edited()
	if err != nil {
		return l, err
	}
	if l.work, err = os.MkdirTemp(l.work, "without"); err != nil {
		return l, err
	}
	edited := filepath.Join(l.work, "edited.go")
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": {path: edited}})
	l.overlay = filepath.Join(l.work, "overlay.json")
	return l, errors.Join(err, os.WriteFile(edited, []byte(text), 0o666), os.WriteFile(l.overlay, overlay, 0o666))
}

// contributions has a row for each part whose family is at hand.
func (l lab) contributions(families []family) table {
	t := table{name: "parts", header: []string{"Without", "Family", "Error", "With it"}}
	whole := map[string]string{}
	for _, p := range parts {
		t.rows = append(t.rows, row{p.name, func() ([]string, error) {
			i := slices.IndexFunc(families, func(f family) bool { return f.name == p.family })
			if i < 0 || !l.parts {
				return nil, nil
			}
			lacking, err := l.without(p)
			if err == nil && whole[p.family] == "" {
				whole[p.family], err = l.errorsOn(families[i])
			}
			if err != nil {
				return nil, err
			}
			then, err := lacking.errorsOn(families[i])
			return []string{p.family, then, whole[p.family]}, err
		}})
	}
	return t
}

func (l lab) errorsOn(f family) (string, error) {
	all := make(outcomes, len(f.cases))
	for i, prepare := range f.cases {
		j, err := prepare(l)
		if err == nil {
			all[i], err = l.register(j, "")
		}
		if err != nil {
			return "", err
		}
	}
	return all.errors(), nil
}
