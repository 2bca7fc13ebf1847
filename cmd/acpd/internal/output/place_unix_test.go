//go:build unix

package output

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestOtherSpellingsClash(t *testing.T) {
	dir, old := withOld(t)
	must(t, os.MkdirAll(dir+"/sub/deep", 0o755))
	must(t, os.Link(old, dir+"/hard"))
	for link, target := range map[string]string{"soft": "old", "dangling": "new", "here": ".", "deep": "sub/deep"} {
		must(t, os.Symlink(target, filepath.Join(dir, link)))
	}
	redirected, err := os.OpenFile(old, os.O_WRONLY, 0)
	must(t, err)
	defer redirected.Close()

	for _, c := range []struct {
		a, b  string
		clash bool
	}{
		{"./old", "./soft", true}, {"./old", "./hard", true}, {"./new", "./dangling", true},
		{"./new", "./sub/../new", true}, {"./new", "./here/new", true}, {"./sub/new", "./deep/../new", true},
		{"-", "-", true}, {"-", "./old", true},
		{"./new", "./deep/../new", false}, {"./new", "./sub/new", false}, {"-", "./new", false},
		{os.DevNull, os.DevNull, false},
	} {
		b := Batch{Stdout: redirected}
		add(t, &b, strings.Replace(c.a, ".", dir, 1), "")
		_, err := b.Add(c.b, strings.Replace(c.b, ".", dir, 1))
		var clash *ClashError
		if errors.As(err, &clash) != c.clash || !c.clash && err != nil {
			t.Errorf("%s and %s: got %v, want a clash: %v", c.a, c.b, err, c.clash)
		}
	}
}

func TestLinksAndPermissionsStay(t *testing.T) {
	dir, old := withOld(t)
	const mode = 0o662 // a usual umask would clear some of it
	must(t, os.Chmod(old, mode))
	must(t, os.Symlink("old", dir+"/soft"))
	must(t, os.Symlink(dir+"/new", dir+"/dangling"))
	var b Batch
	add(t, &b, dir+"/soft", "one")
	add(t, &b, dir+"/dangling", "two")
	must(t, b.Commit())
	expect(t, dir, map[string]string{"old": "one", "soft": "one", "new": "two", "dangling": "two"})
	if info, err := os.Stat(old); err != nil || info.Mode() != mode {
		t.Errorf("the file is now %v, %v", info, err)
	}
}

func TestReadOnlyFileIsRefused(t *testing.T) {
	if os.Geteuid() == 0 {
		t.Skip("root may write any file")
	}
	_, old := withOld(t)
	must(t, os.Chmod(old, 0o444))
	if _, err := new(Batch).Add("old", old); !errors.Is(err, fs.ErrPermission) {
		t.Errorf("got %v", err)
	}
}

func TestDescriptorsAreWrittenToAndNotReplaced(t *testing.T) {
	dir, old := withOld(t)
	log, err := os.OpenFile(old, os.O_WRONLY|os.O_APPEND, 0)
	must(t, err)
	defer log.Close()
	r, w, err := os.Pipe()
	must(t, err)
	defer r.Close()
	if _, err := os.Stat(fmt.Sprint("/dev/fd/", w.Fd())); err != nil {
		t.Skip(err)
	}

	var b Batch
	add(t, &b, fmt.Sprint("/dev/fd/", log.Fd()), " and more")
	add(t, &b, fmt.Sprint("/dev/fd/", w.Fd()), "piped")
	must(t, b.Commit())
	w.Close()
	expect(t, dir, map[string]string{"old": "kept and more"})
	if data, _ := io.ReadAll(r); string(data) != "piped" {
		t.Errorf("the pipe got %q", data)
	}
}
