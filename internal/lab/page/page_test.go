package page

import (
	"os"
	"path/filepath"
	"testing"
)

func TestUpdate(t *testing.T) {
	const before = "Text.\n\n<!-- a -->\n| k | v |\n|---|---|\n| x | 1 |\n| y | 2 |\n\nMore.\n"
	for name, c := range map[string]struct {
		table Table
		want  string
	}{
		"some rows": {
			Table{"a", []string{"k", "v"}, [][]string{{"z", "4"}, {"x", "3"}}},
			"Text.\n\n<!-- a -->\n| k | v |\n|---|---|\n| x | 3 |\n| y | 2 |\n| z | 4 |\n\nMore.\n",
		},
		"other columns": {Table{"a", []string{"k"}, [][]string{{"y"}}}, "Text.\n\n<!-- a -->\n| k |\n|---|\n| y |\n\nMore.\n"},
		"no place":      {Table{"b", []string{"k"}, nil}, before},
	} {
		path := filepath.Join(t.TempDir(), "page.md")
		if err := os.WriteFile(path, []byte(before), 0o666); err != nil {
			t.Fatal(err)
		}
		if err := Update(path, []Table{c.table}); (err != nil) != (c.want == before) {
			t.Errorf("%s: error %v", name, err)
		}
		if got, _ := os.ReadFile(path); string(got) != c.want {
			t.Errorf("%s: got\n%s", name, got)
		}
	}
}

func TestMedian(t *testing.T) {
	if odd, even := Median([]float64{9, 1, 2}), Median([]float64{9, 1, 2, 4}); odd != 2 || even != 3 {
		t.Errorf("got %g and %g, want 2 and 3", odd, even)
	}
}
