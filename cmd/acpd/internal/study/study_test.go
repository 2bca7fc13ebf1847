package study

import (
	"bufio"
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, path string) *Dir {
	d, err := Open(path)
	check(t, err)
	return d
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	check(t, err)
	return string(data)
}

func list(t *testing.T, path string) (names []string) {
	entries, err := os.ReadDir(path)
	check(t, err)
	for _, e := range entries {
		names = append(names, e.Name())
	}
	return names
}

func text(name, text string) File {
	return File{name, func(w *bufio.Writer) error { _, err := w.WriteString(text); return err }}
}

func record(name, verdict string) *Record {
	return &Record{Name: name, File: name + ".ply", Verdict: verdict, Picture: "fit.svg", Thumbnail: "small.svg", Fit: new(Fit)}
}

func TestAFolderChangesAllAtOnceOrNotAtAll(t *testing.T) {
	path := t.TempDir()
	d := open(t, path)
	check(t, d.Put(record("a", "good"), []File{text("x", "old")}))
	full := errors.New("the disk is full")
	err := d.Put(record("a", "good"), []File{text("x", "new"), {"y", func(*bufio.Writer) error {
		if got := read(t, path, "a", "x"); got != "old" {
			t.Errorf("halfway, the folder holds %q", got)
		}
		return full
	}}})
	if !errors.Is(err, full) || read(t, path, "a", "x") != "old" || len(list(t, path)) != 1 {
		t.Errorf("after %v, there is %v", err, list(t, path))
	}
	check(t, d.Close())
	if d.Put(record("b", "good"), nil) == nil {
		t.Error("a folder was written after the last summary")
	}
}

func TestTheNextRunClearsUpAfterAKilledOne(t *testing.T) {
	path := t.TempDir()
	d := open(t, path)
	// Killed between the two renames, while another process writes b.
	check(t, d.Put(record("a", "good"), []File{text("x", "old")}))
	check(t, os.WriteFile(filepath.Join(path, "a", "notes"), []byte("mine"), 0o644))
	check(t, os.Rename(filepath.Join(path, "a"), d.hidden("a", oldSuffix)))
	check(t, os.Mkdir(d.hidden("a", newSuffix), 0o755))
	theirs := d.hidden("b", newSuffix)
	check(t, os.Mkdir(theirs, 0o755))

	d = open(t, path)
	if records, err := d.scan(); err != nil || len(records) > 0 {
		t.Errorf("hidden folders count as %v, %v", records, err)
	}
	check(t, d.Put(record("a", "good"), []File{text("y", "new")}))
	if got := list(t, path); !slices.Equal(got, []string{filepath.Base(theirs), "a"}) {
		t.Errorf("the study holds %v", got)
	}
	if got := list(t, filepath.Join(path, "a")); !slices.Equal(got, []string{"notes", RecordName, "y"}) {
		t.Errorf("the folder holds %v", got)
	}
}

func TestIndexPutsTheDoubtfulFirstAndNamesStayText(t *testing.T) {
	const odd = `=1+1 <b>&"#x`
	records := []*Record{record("a", "good"), record(odd, "doubtful"), record("c", "poor"), {Name: "d", Verdict: Failed, Reasons: []string{"<i>\nwhy"}}}
	var page, table strings.Builder
	w := bufio.NewWriter(&page)
	writeIndex(w, records, nil, nil)
	check(t, w.Flush())
	rest := page.String()
	for _, want := range []string{"d: failed", "&lt;i&gt;", "c</a>: poor", "&lt;b&gt;&amp;&#34;#x</a>: doubtful", `src="./=1+1%20%3Cb%3E&amp;%22%23x/small.svg"`, "a</a>: good"} {
		var found bool
		if _, rest, found = strings.Cut(rest, want); !found {
			t.Fatalf("%q is missing or out of order in\n%s", want, page.String())
		}
	}
	w = bufio.NewWriter(&table)
	check(t, errors.Join(writeSummary(w, records), w.Flush()))
	if got := table.String(); !strings.Contains(got, "\n\"'=1+1 ") || strings.Count(got, "\n") != 1+len(records) {
		t.Errorf("the summary is\n%s", got)
	}
}

func TestRunKeepsToItsThreadsAndItsBudget(t *testing.T) {
	const threads, budget = 3, 10
	costs := []int64{1, 1, 1, 1, 6, 6, 50, 4, 4, 4, 1}
	var (
		mu             sync.Mutex
		running, spent int64
		given          = make([]int, len(costs))
		abreast        sync.WaitGroup
	)
	abreast.Add(threads)
	check(t, Run(context.Background(), threads, budget, costs, func(task, share int) {
		mu.Lock()
		running, spent, given[task] = running+1, spent+costs[task], share
		if running > threads || running > 1 && spent > budget {
			t.Errorf("task %d is one of %d that cost %d", task, running, spent)
		}
		mu.Unlock()
		if task < threads { // this ends only if the first ones run side by side
			abreast.Done()
			abreast.Wait()
		}
		runtime.Gosched()
		mu.Lock()
		running, spent = running-1, spent-costs[task]
		mu.Unlock()
	}))
	if want := []int{1, 1, 1, 1, 3, 3, 3, 2, 2, 2, 3}; !slices.Equal(given, want) {
		t.Errorf("the tasks were given %v threads, want %v", given, want)
	}
}

func TestAnOddTaskJoinsTheLastRound(t *testing.T) {
	var last sync.WaitGroup
	last.Add(3)
	check(t, Run(context.Background(), 2, 10, make([]int64, 5), func(task, _ int) {
		if task >= 2 { // this ends only if the last three run side by side
			last.Done()
			last.Wait()
		}
	}))
}
