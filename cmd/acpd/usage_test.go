package main

import (
	"maps"
	"os"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
)

func TestRefusalsSayWhyAndChangeNothing(t *testing.T) {
	s := newSandbox(t)
	_, moving := s.pair(bend())
	s.run(pairFlags+"-model affine -transform @t.json", exitDone)
	for name, text := range map[string]string{
		"out.csv": "kept", "empty.csv": "", "flat.csv": "1,2\n3,5\n4,4\n", "ragged.csv": "1,2,3\n4,5,6\n7,8\n1,1,1\n",
		"two.csv": "1,2,3\n4,5,7\n", "holes.csv": "NaN,1,2\n3,NaN,1\n", "vast.csv": withHoles(moving, 0) + "1e305,0,0\n",
		"wide.csv": "1,5,3,4\n5,3,7,9\n2,2,1,0\n", "cut.json": s.read("t.json")[:50],
	} {
		s.write(name, text)
	}
	const apply = "apply -transform @t.json -in @moving.csv -out @out.csv "
	before := s.contents()
	for _, c := range []struct {
		line   string
		status int
		phrase string
	}{
		{"", exitUsage, "Usage: acpd SUBCOMMAND"},
		{"regsiter", exitUsage, "did you mean register?"},
		{"help aply", exitUsage, "did you mean apply?"},
		{"-fixed a.csv", exitUsage, "a subcommand must come before -fixed"},
		{"version now", exitUsage, `unexpected argument "now"`},
		{"register a.csv b.csv", exitUsage, "Usage: acpd register -fixed F -moving M -out O"},
		{"register -fixed a.csv", exitUsage, "missing -moving, -out"},
		{pairFlags + "-maxdegree 3", exitUsage, "did you mean -max-degree?"},
		{pairFlags + "--normalise none", exitUsage, "did you mean -normalize?"},
		{pairFlags + "-output o.csv", exitUsage, "did you mean -out?"},
		{pairFlags + "-target a.csv", exitUsage, "did you mean -fixed?"},
		{pairFlags + "-inverse", exitUsage, `-inverse is a flag of "acpd apply"`},
		{pairFlags + "-zzz", exitUsage, "unknown flag -zzz\n"},
		{pairFlags + "-model rigd", exitUsage, "did you mean rigid?"},
		{pairFlags + "-report -quiet", exitUsage, "-report needs a value"},
		{pairFlags + "-report=", exitUsage, "-report needs a value"},
		{pairFlags + "-iterations 1.5", exitUsage, "-iterations 1.5: not a whole number"},
		{pairFlags + "-outliers 0,1", exitUsage, "-outliers 0,1: not a number"},
		{pairFlags + "-fixed @missing.csv -max-degree 21", exitUsage, "max-degree 21"},
		{pairFlags + "-iterations 0", exitUsage, "iterations 0"},
		{pairFlags + "-outliers 1", exitUsage, "outliers 1"},
		{pairFlags + "-tolerance NaN", exitUsage, "tolerance NaN"},
		{pairFlags + "-threads -1", exitUsage, "threads -1"},
		{pairFlags + "-columns 0,1", exitUsage, "-columns 0,1"},
		{pairFlags + "-method paper -any-rotation", exitUsage, "auto"},
		{pairFlags + "-method paper -fixed-landmarks a.csv -moving-landmarks b.csv", exitUsage, "auto"},
		{pairFlags + "-fixed-landmarks @two.csv", exitUsage, "go together"},
		{pairFlags + "-fixed - -moving -", exitUsage, "both read standard input"},
		{pairFlags + "-out - -trace -", exitUsage, "the same file"},
		{pairFlags + "-trace @./out.csv", exitUsage, "the same file"},
		{pairFlags + "-out @fixed.csv", exitUsage, "would overwrite the input -fixed"},
		{pairFlags + "-matches @moving.csv", exitUsage, "would overwrite the input -moving"},
		{pairFlags + "-out @out.docx", exitUsage, `".docx"`},
		{pairFlags + "-plot @fit.png", exitUsage, "SVG"},
		{pairFlags + "-stiffness 0", exitUsage, "stiffness 0"},
		{pairFlags + "-local of", exitUsage, "did you mean o"},
		{pairFlags + "-local on -model rigid", exitUsage, "nonrigid"},
		{pairFlags + "-mirror=maybe", exitUsage, "-mirror=maybe: not true or false"},
		{pairFlags + "-one-to-one", exitUsage, "needs -matches"},
		{pairFlags + "-features a,,b", exitUsage, "name is empty"},
		{pairFlags + "-fixed @missing.csv -method paper -weights w", exitUsage, "auto"},

		{pairFlags + "-fixed @empty.csv -report @nowhere/r.json", exitFailed, "-report nowhere/r.json: the directory"},
		{pairFlags + "-fixed @missing.csv", exitFailed, "-fixed missing.csv: "},
		{pairFlags + "-fixed @.", exitFailed, "is a directory"},
		{pairFlags + "-fixed @empty.csv", exitFailed, "empty.csv"},
		{pairFlags + "-moving @ragged.csv", exitFailed, "ragged.csv: line 3"},
		{pairFlags + "-moving @holes.csv", exitFailed, "holes.csv"},
		{pairFlags + "-moving @wide.csv", exitFailed, "-moving-columns"},
		{pairFlags + "-fixed @vast.csv", exitFailed, "vast.csv: invalid input: fixed set: row 201 "},
		{pairFlags + "-moving @flat.csv", exitFailed, "3 in -fixed fixed.csv, 2 in -moving flat.csv"},
		{pairFlags + "-truth @two.csv", exitFailed, "-truth two.csv has 2 rows but -moving moving.csv has 200"},
		{pairFlags + "-fixed-landmarks @two.csv -moving-landmarks @moving.csv", exitFailed, "has 2 rows but -moving-landmarks moving.csv has 200"},
		{pairFlags + "-fixed-landmarks @flat.csv -moving-landmarks @two.csv", exitFailed, "2 in -fixed-landmarks flat.csv, 3 in the sets"},
		{pairFlags + "-fixed-landmarks @two.csv -moving-landmarks @holes.csv", exitFailed, "holes.csv"},
		{apply + "-in @flat.csv", exitFailed, "2 in -in flat.csv, 3 in -transform t.json"},
		{apply + "-transform @cut.json", exitFailed, "-transform cut.json: "},
	} {
		s.run(c.line, c.status, c.phrase)
		if s.stdout.Len() > 0 || !maps.Equal(s.contents(), before) {
			t.Fatalf("%s: wrote something", c.line)
		}
	}
}

func TestLikelySlipsDrawAWarning(t *testing.T) {
	s := newSandbox(t)
	s.pair(synth.Affine(synth.Turn(3, 0, 1, 0.1), []float64{0, 0, 0}))
	const line = pairFlags + "-quiet -model rigid "
	s.run(line+"-model affine -report @r.json", exitDone, "warning: -model is given more than once; only the last counts (affine)")
	if model := s.report("r.json").Model; model != "affine" {
		t.Errorf("the model is %s", model)
	}
	s.run(line+"-quiet", exitDone, "warning: -quiet is given more than once")
	for _, name := range []string{"t.tfm", "t.nii.gz", "t.NRRD", "t.txt"} {
		s.run(line+"-transform @"+name, exitDone, "warning: -transform "+name, "JSON", "acpd export")
	}
	for _, name := range []string{"t.json", "t", "t.v2"} {
		if said := s.run(line+"-transform @"+name, exitDone); said != "" {
			t.Errorf("%s: %s", name, said)
		}
	}
}

func TestOversizedTransformIsRefusedUnread(t *testing.T) {
	s := newSandbox(t)
	s.write("in.csv", "1,2\n")
	s.write("t.json", "")
	s.check(os.Truncate(s.args("@t.json")[0], maxTransformBytes+1))
	s.run("apply -transform @t.json -in @in.csv -out -", exitFailed, "too large")
}

func TestHelpAndManualCoverEveryFlag(t *testing.T) {
	s := newSandbox(t)
	manual, err := os.ReadFile("../../docs/command.md")
	s.check(err)
	for _, c := range commands {
		s.run("help "+c.name, exitDone)
		help := s.stdout.String()
		if s.run(c.name+" -h", exitDone); s.stdout.String() != help || !strings.Contains(help, "Example:\n  acpd "+c.name) {
			t.Errorf("%s: -h gives\n%s\nand help gives\n%s", c.name, s.stdout.String(), help)
		}
		for _, line := range strings.Split(help, "\n") {
			if len(line) > 80 {
				t.Errorf("%s: too wide: %s", c.name, line)
			}
		}
		f := c.flags()
		for _, name := range f.names() {
			if !strings.Contains(string(manual), "`"+name+" ") && !strings.Contains(string(manual), "`"+name+"`") {
				t.Errorf("the manual lacks %s %s", c.name, name)
			}
		}
		if err := f.parse(strings.Fields(strings.ReplaceAll(c.example, "\\", ""))[2:]); err != nil {
			t.Errorf("the example of %s: %v", c.name, err)
		}
	}
}
