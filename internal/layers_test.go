package internal

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/acpd-go/acpd"

// layers lists folders from the top down. A package belongs to the longest that
// holds it, and may import from its own row and those below.
var layers = [][]string{
	{"internal/lab"},
	{"cmd"},
	{"pointio", "internal/plot"},
	{"."},
	{"internal/fit/auto"},
	{"internal/fit"},
	{"cpd", "sam", "internal/geom"},
	{"multiindex", "linalg"},
	{"internal/num"},
}

const formats = "pointio/internal/format/"

func layerOf(dir string) int {
	for ; ; dir = path.Dir(dir) {
		for row, folders := range layers {
			for _, folder := range folders {
				if folder == dir {
					return row
				}
			}
		}
	}
}

// mayImport says whether the package in one folder may import that in another.
func mayImport(from, to string) bool {
	if strings.HasPrefix(to, formats) && from != "pointio" {
		return false // only the table of formats knows them
	}
	return layerOf(from) <= layerOf(to)
}

func TestTheRuleRefusesWhatPointsUp(t *testing.T) {
	for _, c := range [][2]string{
		{"linalg", "sam"}, {"internal/geom/warp", "internal/fit/em"}, {".", "pointio"}, {"internal/fit/loop", "internal/fit/auto"},
		{"cmd/acpd", "internal/lab/synth"}, {formats + "ply", formats + "obj"}, {"internal/num/kernel", "linalg"},
	} {
		if mayImport(c[0], c[1]) {
			t.Errorf("%s may import %s", c[0], c[1])
		}
	}
}

func TestImportsPointDown(t *testing.T) {
	root, seen := os.DirFS(".."), 0
	err := fs.WalkDir(root, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), "../"+name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value) // it has been parsed
			if rest, ours := strings.CutPrefix(imported, module); ours {
				if seen++; !mayImport(path.Dir(name), path.Clean("."+rest)) {
					t.Errorf("%s imports %s, which lies above or beside it", name, imported)
				}
			}
		}
		return nil
	})
	if err != nil || seen == 0 {
		t.Fatalf("saw %d imports: %v", seen, err)
	}
}
