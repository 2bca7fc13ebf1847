package files

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/acpd-go/acpd/linalg"
)

// A Case is a registration that is stored in a folder, with its answer.
type Case struct {
	Dir string
	// The names of its files. Marks may be "", and else the truth is for those points.
	Fixed, Moving, Marks string
	Flags                []string // all that a user would say
	// Judged are the points that Truth is for. Both are empty if no answer is right.
	Judged, Truth linalg.Matrix
}

// ReadCase reads a folder of fixed.* and moving.*, with perhaps truth.csv, marks.csv and flags.
func ReadCase(dir string) (c Case, err error) {
	find := func(stem string) string {
		found, _ := fs.Glob(os.DirFS(dir), stem+".*") // the pattern is well formed
		return append(found, "")[0]
	}
	c = Case{Dir: dir, Fixed: find("fixed"), Moving: find("moving"), Marks: find("marks")}
	if c.Fixed == "" || c.Moving == "" {
		return c, fmt.Errorf("%s lacks a fixed or a moving set", dir)
	}
	flags, err := os.ReadFile(filepath.Join(dir, "flags"))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return c, err
	}
	c.Flags = strings.Fields(string(flags))
	if find("truth") == "" {
		return c, nil
	}
	judged := c.Moving
	if c.Marks != "" {
		judged = c.Marks
	}
	c.Judged, err = Read(filepath.Join(dir, judged))
	if err == nil {
		c.Truth, err = Read(filepath.Join(dir, "truth.csv"))
	}
	if err == nil && (c.Truth.Rows != c.Judged.Rows || c.Truth.Cols != c.Judged.Cols) {
		err = fmt.Errorf("%s: the truth is %d×%d, for points that are %d×%d", dir, c.Truth.Rows, c.Truth.Cols, c.Judged.Rows, c.Judged.Cols)
	}
	return c, err
}
