package output

import (
	"bufio"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func add(t *testing.T, b *Batch, path, text string) *File {
	t.Helper()
	f, err := b.Add(filepath.Base(path), path)
	if err != nil {
		t.Fatal(err)
	}
	f.Content = func(w *bufio.Writer) error { w.WriteString(text); return nil }
	return f
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// withOld returns a directory in which the file "old" holds "kept".
func withOld(t *testing.T) (dir, old string) {
	dir = t.TempDir()
	old = filepath.Join(dir, "old")
	must(t, os.WriteFile(old, []byte("kept"), 0o644))
	return dir, old
}

// expect compares all of a directory, so it also finds temporary files.
func expect(t *testing.T, dir string, want map[string]string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	must(t, err)
	got := map[string]string{}
	for _, e := range entries {
		data, _ := os.ReadFile(filepath.Join(dir, e.Name())) // a directory counts as empty
		got[e.Name()] = string(data)
	}
	if !maps.Equal(got, want) {
		t.Errorf("the directory holds %q, want %q", got, want)
	}
}

func TestCommitWritesAllAndAddWritesNothing(t *testing.T) {
	dir, old := withOld(t)
	var stdout strings.Builder
	b := Batch{Stdout: &stdout}
	add(t, &b, old, "one")
	add(t, &b, filepath.Join(dir, "new"), "two")
	add(t, &b, "-", "three")
	expect(t, dir, map[string]string{"old": "kept"})

	must(t, b.Commit())
	if b.Abort() {
		t.Error("Abort claims to have stopped a finished Commit")
	}
	expect(t, dir, map[string]string{"old": "one", "new": "two"})
	if stdout.String() != "three" {
		t.Errorf("standard output got %q", stdout.String())
	}
}

func TestFailureChangesNothing(t *testing.T) {
	failures := map[string]func(b *Batch, lastPath string) error{
		"content": func(*Batch, string) error { return errors.New("no more") },
		"abort":   func(b *Batch, _ string) error { b.Abort(); return nil },
		"rename":  func(_ *Batch, lastPath string) error { return os.Mkdir(lastPath, 0o755) },
	}
	for name, fail := range failures {
		t.Run(name, func(t *testing.T) {
			dir, old := withOld(t)
			var b Batch
			add(t, &b, old, "one")
			add(t, &b, filepath.Join(dir, "new"), "two")
			last := filepath.Join(dir, "last")
			add(t, &b, last, "").Content = func(*bufio.Writer) error { return fail(&b, last) }
			if err := b.Commit(); err == nil || !strings.HasPrefix(err.Error(), "last: ") || strings.Contains(err.Error(), ".tmp") {
				t.Errorf("got %v, want an error that names only the output", err)
			}
			if name == "rename" {
				must(t, os.Remove(last))
			}
			expect(t, dir, map[string]string{"old": "kept"})
		})
	}
}

func TestStreamsComeAfterFilesAreCompleteAndBeforeTheyAreInPlace(t *testing.T) {
	dir, old := withOld(t)
	var stdout strings.Builder
	b := Batch{Stdout: &stdout}
	add(t, &b, "-", "streamed")
	add(t, &b, old, "").Content = func(*bufio.Writer) error { return errors.New("no") }
	if b.Commit() == nil || stdout.Len() > 0 {
		t.Errorf("a failed batch streamed %q", stdout.String())
	}

	b = Batch{Stdout: &stdout}
	add(t, &b, old, "one")
	add(t, &b, "-", "").Content = func(*bufio.Writer) error { return errors.New("broken pipe") }
	if b.Commit() == nil {
		t.Error("a failed stream went unreported")
	}
	expect(t, dir, map[string]string{"old": "kept"})
}

func TestAddRefusesWhatCannotBeWritten(t *testing.T) {
	dir, old := withOld(t)
	for _, path := range []string{dir, filepath.Join(dir, "missing", "file"), filepath.Join(old, "file"), filepath.Join(dir, strings.Repeat("x", 5000))} {
		if _, err := new(Batch).Add("label", path); err == nil || !strings.HasPrefix(err.Error(), "label: ") {
			t.Errorf("%.80s: got %v", path, err)
		}
	}
}
