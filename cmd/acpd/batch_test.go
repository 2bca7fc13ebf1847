package main

import (
	"context"
	"encoding/csv"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
)

const batchFlags = "batch -moving @template.csv -carry @marks.csv -out-dir @study -max-degree 2 "

// specimens writes a template, its marks, and a bent copy under each name in scans/.
func (s *sandbox) specimens(names ...string) (paths string) {
	template := synth.Surface(synth.Rand(1), 150)
	marks := synth.Pick(template, []int{3, 50, 90, 140})
	s.write("template.csv", table(template))
	s.write("marks.csv", table(marks))
	for i, name := range names {
		warp := synth.Bend(synth.Rand(uint64(i)), 3, 0.03)
		s.write("scans/"+name+".csv", table(warp.Apply(template)))
		s.write("known/"+name+".csv", table(warp.Apply(marks)))
		paths += " @scans/" + name + ".csv"
	}
	return paths
}

// studySummary returns the cells of summary.csv by specimen and column.
func (s *sandbox) studySummary() map[string]map[string]string {
	s.Helper()
	rows, err := csv.NewReader(strings.NewReader(s.read("study/summary.csv"))).ReadAll()
	s.check(err)
	summary := map[string]map[string]string{}
	for _, row := range rows[1:] {
		summary[row[0]] = map[string]string{}
		for k, cell := range row {
			summary[row[0]][rows[0][k]] = cell
		}
	}
	return summary
}

func TestBatchGivesTheBitsOfRegisterAndApply(t *testing.T) {
	s := newSandbox(t)
	paths := s.specimens("a", "b.1", "c")
	s.run(batchFlags+paths+" -matches pairs.csv -moving-landmarks @marks.csv -fixed-landmarks @known/{name}.csv", exitDone, "3 of 3 done", "left)", "3 good")
	for _, name := range []string{"a", "b.1", "c"} {
		s.run("register -max-degree 2 -moving @template.csv -out @registered.csv -transform @transform.json -matches @pairs.csv -plot @fit.svg -report @r.json"+
			" -moving-landmarks @marks.csv -fixed-landmarks @known/"+name+".csv -fixed @scans/"+name+".csv", exitDone)
		s.run("apply -transform @transform.json -in @marks.csv -out -", exitDone)
		if s.read("study/"+name+"/marks.csv") != s.stdout.String() {
			t.Errorf("%s: the carried marks are not apply's", name)
		}
		for _, file := range []string{"registered.csv", "transform.json", "pairs.csv", "fit.svg"} {
			if s.read("study/"+name+"/"+file) != s.read(file) {
				t.Errorf("%s: %s is not register's", name, file)
			}
		}
		row := s.studySummary()[name]
		if row["verdict"] != s.report("study/"+name+"/report.json").Verdict || !strings.Contains(s.read("r.json"), `"rms": `+row["moving_to_fixed_rms"][:6]) {
			t.Errorf("%s: the summary has %v", name, row)
		}
	}
}

func TestBatchRedoesOnlyWhatChanged(t *testing.T) {
	s := newSandbox(t)
	line := batchFlags + s.specimens("a", "b")
	expect := func(why, flags, redone string) {
		t.Helper()
		said := s.run(line+" "+flags, exitDone)
		for _, name := range []string{"a", "b"} {
			if strings.Contains("\n"+said, "\n"+name+": good") != strings.Contains(redone, name) {
				t.Errorf("%s: want %q redone, but it said:\n%s", why, redone, said)
			}
		}
	}
	expect("at first", "", "ab")
	s.write("study/a/notes.txt", "mine")
	before := s.contents()
	s.write("scans/a.csv", s.read("scans/a.csv"))
	expect("the same bytes", "-threads 1 -strict", "")
	if !maps.Equal(s.contents(), before) {
		t.Error("a run with nothing to do changed a file")
	}
	first, rest, _ := strings.Cut(s.read("scans/a.csv"), "\n")
	s.write("scans/a.csv", rest+first+"\n")
	expect("other bytes of the same length", "", "a")
	s.check(os.Remove(filepath.Join(s.dir, "study/b/transform.json")))
	expect("a lost file", "", "b")
	s.write("marks.csv", "0,0,0\n0,1,0\n")
	expect("another carried file", "", "ab")
	s.write("template.csv", s.read("scans/b.csv"))
	expect("another template", "", "ab")
	expect("another flag", "-stiffness 2", "ab")
	expect("another output", "-stiffness 2 -out fitted.ply", "ab")
	if _, stale := s.contents()["study/a/registered.csv"]; stale || s.read("study/a/notes.txt") != "mine" {
		t.Error("an old output is still there, or the user's own file is not")
	}
}

func TestABadSpecimenStopsNoOther(t *testing.T) {
	s := newSandbox(t)
	line := batchFlags + s.specimens("a", "cut", "flat", "taken")
	whole := s.read("scans/cut.csv")
	s.write("scans/cut.csv", "")
	s.write("scans/flat.csv", "1,2\n3,5\n4,4\n")
	s.write("scans/notes.docx", "?")
	s.write("study/taken/raw.dat", "mine")
	s.run(line+" @scans/gone.ply @scans/notes.docx -strict", exitFailed, "5 of 6 specimens failed")
	summary := s.studySummary()
	for name, reason := range map[string]string{"cut": "empty", "flat": "dimensions differ", "gone": "gone.ply", "notes": ".docx", "taken": "in the way"} {
		if row := summary[name]; row["verdict"] != "failed" || !strings.Contains(row["reasons"], reason) {
			t.Errorf("%s: %v, want a failure with %q", name, row, reason)
		}
	}
	if _, made := s.contents()["study/cut/"]; made || summary["a"]["verdict"] != "good" || s.read("study/taken/raw.dat") != "mine" {
		t.Errorf("a failure left a folder, or harmed another: %v", summary)
	}

	for _, c := range []struct {
		text, verdict string
		status        int
	}{{whole, "good", exitDone}, {"", "failed", exitFailed}, {whole, "good", exitDone}} {
		s.write("scans/cut.csv", c.text)
		s.run(batchFlags+"@scans/cut.csv", c.status)
		if summary := s.studySummary(); summary["cut"]["verdict"] != c.verdict || len(summary) != 6 {
			t.Errorf("want six rows, and cut %s: %v", c.verdict, summary)
		}
	}
}

func TestBatchRefusesBeforeAnyWork(t *testing.T) {
	s := newSandbox(t)
	s.run(batchFlags+s.specimens("a"), exitDone)
	s.write("flat.csv", "1,2\n3,5\n")
	s.write("empty.csv", "")
	const fresh = batchFlags + "-out-dir @fresh @scans/a.csv "
	before := s.contents()
	for _, c := range []struct {
		line   string
		status int
		phrase string
	}{
		{batchFlags, exitUsage, "no specimens"},
		{"batch -moving @template.csv @scans/a.csv", exitUsage, "missing -out-dir"},
		{fresh + "@known/a.csv", exitUsage, "scans/a.csv and known/a.csv collide"},
		{fresh + "@A.mrk.json", exitUsage, "collide"},
		{fresh + "@...csv", exitUsage, `".." cannot name`},
		{fresh + "@index.html.ply", exitUsage, "cannot name"},
		{fresh + "-", exitUsage, "standard input"},
		{fresh + "-moving -", exitUsage, "no stream"},
		{fresh + "-carry @known/marks.csv", exitUsage, "would both be marks.csv"},
		{fresh + "-trace report.json", exitUsage, "would both be report.json"},
		{fresh + "-matches ../pairs.csv", exitUsage, "a plain name"},
		{fresh + "-fixed @scans/a.csv", exitUsage, `a flag of "acpd register"`},
		{fresh + "-stiffness 0", exitUsage, "stiffness 0"},
		{fresh + "-moving @empty.csv", exitFailed, "empty.csv"},
		{fresh + "-carry @flat.csv", exitFailed, "2 in -carry flat.csv, 3 in the template"},
		{fresh + "-out fitted.stl", exitFailed, "no faces"},
		{fresh + "-out-dir @flat.csv", exitFailed, "-out-dir flat.csv: "},
		{batchFlags + "@scans/a.csv -moving @study/a/registered.csv", exitUsage, "would overwrite the input"},
		{batchFlags + "@study/summary.csv", exitUsage, "would overwrite the input"},
	} {
		s.run(c.line, c.status, c.phrase)
		if !maps.Equal(s.contents(), before) {
			t.Fatalf("%s: wrote something", c.line)
		}
	}
}

func TestBatchesShareAFolder(t *testing.T) {
	s := newSandbox(t)
	paths := strings.Fields(s.specimens("a", "b", "c", "d", "e", "f"))
	var wg sync.WaitGroup
	for _, path := range paths {
		wg.Add(1)
		go func() {
			defer wg.Done()
			var said strings.Builder
			if status := run(s.ctx, s.args(batchFlags+path), nil, nil, &said); status != exitDone {
				t.Errorf("%s: exit status %d after %s", path, status, said.String())
			}
		}()
	}
	wg.Wait()
	if rows, cards := len(s.studySummary()), strings.Count(s.read("study/index.html"), "<img"); rows != len(paths) || cards != len(paths) {
		t.Errorf("%d rows and %d thumbnails for %d specimens", rows, cards, len(paths))
	}
	s.run(batchFlags+"@known/a.csv -quiet", exitDone, "held the result for scans/a.csv")
}

// cancelAtFirstWord ends a run as soon as it says something.
type cancelAtFirstWord struct {
	strings.Builder
	cancel func()
}

func (c *cancelAtFirstWord) Write(p []byte) (int, error) { c.cancel(); return c.Builder.Write(p) }

func TestInterruptedBatchKeepsWhatIsDoneAndResumes(t *testing.T) {
	s := newSandbox(t)
	line := batchFlags + "-threads 1" + s.specimens("a", "b", "c")
	ctx, cancel := context.WithCancel(s.ctx)
	said := &cancelAtFirstWord{cancel: cancel}
	if status := run(ctx, s.args(line), nil, nil, said); status != exitFailed || !strings.Contains(said.String(), "resumes") {
		t.Fatalf("exit status %d after %s", status, said.String())
	}
	entries, err := os.ReadDir(filepath.Join(s.dir, "study"))
	s.check(err)
	if got := fmt.Sprint(entries); got != "[d .acpd-own/ d a/ - index.html - landmarks.csv - landmarks.tps - summary.csv]" || len(s.studySummary()) != 1 {
		t.Errorf("the study holds %s, and its summary %v", got, s.studySummary())
	}
	s.run(line, exitDone, "3 specimens (1 skipped")
}
