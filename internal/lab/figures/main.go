// Figures measures the acpd command as a user runs it, and prints the tables of
// docs/performance.md: on generated cases, and on public ones too if ACPD_DATA
// names their folder.
//
//	go run ./internal/lab/figures [-quick] [-only REGEXP] [-experiments] [-write PAGE]
//
// It prints Markdown on standard output and each run on standard error.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"

	"github.com/acpd-go/acpd/internal/lab/page"
)

const module = "github.com/acpd-go/acpd"

func main() {
	serveAsStopwatch()
	quick := flag.Bool("quick", false, "print the same tables for a few small cases")
	write := flag.String("write", "", "update the rows that were measured in this Markdown `page`")
	experiments := flag.Bool("experiments", false, "then repeat the paper's experiments; -write updates experiments.md, beside its page")
	only := regexp.MustCompile("")
	flag.TextVar(only, "only", only, "measure only the rows whose \"table: first cell\" matches this `regexp`")
	flag.Parse()
	if flag.NArg() > 0 || *quick && *write != "" {
		fmt.Fprintln(os.Stderr, "figures: there are no arguments but flags, and the figures of -quick are not for -write")
		os.Exit(2)
	}
	l := lab{scale: fullScale, data: os.Getenv("ACPD_DATA"), only: only, progress: os.Stderr}
	if *quick {
		l.scale = quickScale
	}
	tables, err := l.measure(os.Stdout)
	if err == nil && *write != "" {
		err = page.Update(*write, tables)
	}
	if err == nil && *experiments {
		err = runExperiments(*quick, *write)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "figures:", err)
		os.Exit(1)
	}
}

// scale says how much is measured.
type scale struct {
	cases, points int   // of each generated family
	mostCases     int   // of a public family
	mostPoints    int   // a family with a larger case is left out
	paperPoints   int   // the published method is not given more
	sizes         []int // of the scans, rising
	large         int   // the points of a large job
	repeats       int   // of a single job, for a median time
	tags          []string
}

var (
	fullScale = scale{
		cases: 5, points: 2000, mostCases: math.MaxInt, mostPoints: 1e6, paperPoints: 25_000,
		sizes: []int{1e3, 1e4, 1e5, 1e6, 1e7}, large: 1e6, repeats: 3, tags: []string{"", "purego"},
	}
	quickScale = scale{cases: 1, points: 50, mostCases: 2, mostPoints: 56, paperPoints: 56, sizes: []int{300}, large: 400, repeats: 1, tags: []string{""}}
)

type lab struct {
	scale
	data     string // the folder of public cases, or ""
	only     *regexp.Regexp
	progress io.Writer
	work     string // a scratch folder
}

// A table is a page.Table whose rows have yet to be measured.
type table struct {
	name   string
	header []string
	rows   []row
}

// A row's measure returns the cells after its name, or none to be left out.
type row struct {
	name    string
	measure func() ([]string, error)
}

// measure prints the tables as they are made.
func (l lab) measure(out io.Writer) (tables []page.Table, err error) {
	if l.work, err = os.MkdirTemp("", "acpd-figures"); err != nil {
		return nil, err
	}
	defer os.RemoveAll(l.work)
	families := generatedFamilies(l.cases, l.points)
	plan := []table{machine(), l.accuracy("generated", families)}
	if l.data == "" {
		fmt.Fprintln(l.progress, "ACPD_DATA is not set, so the public cases are left out.")
	} else {
		public, err := publicFamilies(l.data)
		if err != nil {
			return nil, err
		}
		plan = append(plan, l.accuracy("public", public))
	}
	for _, t := range append(plan, l.growth(), l.stages(), l.builds(), l.formats()) {
		made := page.Table{Name: t.name, Header: t.header}
		for _, r := range t.rows {
			if !l.only.MatchString(t.name + ": " + r.name) {
				continue
			}
			fmt.Fprintf(l.progress, "%s: %s\n", t.name, r.name)
			cells, err := r.measure()
			if err != nil {
				return nil, fmt.Errorf("%s: %w", r.name, err)
			}
			if cells != nil {
				made.Rows = append(made.Rows, append([]string{r.name}, cells...))
			}
		}
		if made.Rows != nil {
			fmt.Fprint(out, "\n", made)
			tables = append(tables, made)
		}
	}
	if tables == nil {
		return nil, errors.New("no row matches -only")
	}
	return tables, nil
}

func runExperiments(quick bool, page string) error {
	cmd := exec.Command("go", "run", module+"/internal/lab/experiments", fmt.Sprint("-quick=", quick))
	if page != "" {
		cmd.Args = append(cmd.Args, "-write", filepath.Join(filepath.Dir(page), "experiments.md"))
	}
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	return cmd.Run()
}
