package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/internal/lab/files"
	"github.com/acpd-go/acpd/internal/lab/page"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/internal/num/kernel"
)

var published = []string{"-method", "paper"}

// machine says where the figures were measured.
func machine() table {
	return table{"machine", []string{"", "Machine"}, []row{{"Measured on", func() ([]string, error) {
		processor := runtime.GOARCH
		info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
		if name := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(info); name != nil {
			processor = string(name[1])
		}
		return []string{fmt.Sprintf("%s, %d threads, %s kernels, %s, %s", processor, runtime.GOMAXPROCS(0), kernel.Name(), runtime.GOOS, runtime.Version())}, nil
	}}}}
}

// accuracy has a row for each family: by default, and as published.
func (l lab) accuracy(name string, families []family) table {
	t := table{name: name, header: []string{"Family", "Error", "Seconds", "Wrong", "Warned", "`paper`"}}
	for _, f := range families {
		t.rows = append(t.rows, row{f.name, func() ([]string, error) { return l.wholeFamily(f) }})
	}
	return t
}

func (l lab) wholeFamily(f family) ([]string, error) {
	var auto, paper outcomes
	paperFits := true
	for _, prepare := range f.cases[:min(len(f.cases), l.mostCases)] {
		j, err := prepare(l)
		if err != nil {
			return nil, err
		}
		if j.points > l.mostPoints {
			return nil, nil
		}
		// The published method has no mirror, and its time grows as the square of the points.
		paperFits = paperFits && j.points <= l.paperPoints && !slices.Contains(j.flags, "-mirror")
		o, err := l.register(j, "")
		auto = append(auto, o)
		if err == nil && j.judge != nil && paperFits {
			o, err = l.register(j, "", published...)
			paper = append(paper, o)
		}
		if err != nil {
			return nil, err
		}
	}
	if !paperFits {
		paper = nil // part of a family would flatter
	}
	return []string{auto.errors(), auto.seconds(), auto.wrong(cmp.Or(f.limit, usualLimit)), fmt.Sprint(auto.count(outcome.warned)), paper.errors()}, nil
}

// usualLimit is the error beyond which a fit is wrong.
const usualLimit = 0.25

type outcomes []outcome

func (all outcomes) errors() string  { return all.spread(func(o outcome) float64 { return o.error }) }
func (all outcomes) seconds() string { return all.spread(func(o outcome) float64 { return o.Seconds }) }

func (all outcomes) count(test func(outcome) bool) (n int) {
	for _, o := range all {
		if test(o) {
			n++
		}
	}
	return n
}

// wrong gives the share beyond a limit, and marks each of those that drew no warning.
func (all outcomes) wrong(limit float64) string {
	beyond := func(o outcome) bool { return !(o.error <= limit) }
	silent := all.count(func(o outcome) bool { return beyond(o) && !o.warned() })
	return fmt.Sprintf("%d/%d%s", all.count(beyond), len(all), strings.Repeat("†", silent))
}

// spread returns the median and, if it differs, the worst.
func (all outcomes) spread(of func(outcome) float64) string {
	var values []float64
	for _, o := range all {
		values = append(values, of(o))
	}
	if values == nil || math.IsNaN(values[0]) {
		return ""
	}
	return strings.Join(slices.Compact([]string{page.Figure(page.Median(values)), page.Figure(slices.Max(values))}), "/")
}

func grouped(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}

func (l lab) growth() table {
	t := table{name: "sizes", header: []string{"Points", "Error", "Seconds", "MiB"}}
	for _, n := range l.sizes {
		t.rows = append(t.rows, row{grouped(n), func() ([]string, error) {
			j, err := l.save(scans(n))
			if err != nil {
				return nil, err
			}
			repeats := l.repeats
			if n > l.large {
				repeats = 1 // a long run evens out its own noise
			}
			o, err := typical(repeats, func() (outcome, error) { return l.register(j, "") })
			memory := ""
			if o.MiB > 0 {
				memory = grouped(int(math.Round(o.MiB)))
			}
			return []string{page.Figure(o.error), page.Figure(o.Seconds), memory}, err
		}})
	}
	return t
}

// stages gives each stage's share of the time of all stages.
func (l lab) stages() table {
	t := table{name: "stages", header: []string{"Job", "Shares"}}
	for _, c := range []struct {
		name string
		pair func() synth.Pair
	}{
		{"Bent limb", func() synth.Pair { return bentLimb(synth.Rand(1), l.points, 0.5) }},
		{"Turned", func() synth.Pair { return turned(synth.Rand(1), l.points, 0.5) }},
		{grouped(l.large) + " points", func() synth.Pair { return scans(l.large) }},
	} {
		t.rows = append(t.rows, row{c.name, func() ([]string, error) {
			j, err := l.save(c.pair())
			if err != nil {
				return nil, err
			}
			stages, err := l.stagesOf(j)
			stages = stages[:max(0, len(stages)-2)] // the last two, the E-steps and M-steps, lie within the others
			var total float64
			for _, s := range stages {
				total += s.Seconds
			}
			var shares []string
			for _, s := range stages {
				shares = append(shares, fmt.Sprintf("%s %.0f%%", s.Name, 100*s.Seconds/total))
			}
			return []string{strings.Join(shares, ", ")}, err
		}})
	}
	return t
}

// builds times both methods on one job, with each set of kernels.
func (l lab) builds() table {
	t := table{name: "builds", header: []string{"Tags", "Error", "Seconds", "`paper`", "Its seconds"}}
	for _, tags := range l.tags {
		name := "`" + tags + "`"
		if tags == "" {
			name = "none"
		}
		t.rows = append(t.rows, row{name, func() (cells []string, _ error) {
			r := synth.Rand(1)
			p := noisy(r, 5*l.points/2, 0)
			p.Fixed = synth.Shuffled(r, p.Fixed)
			j, err := l.save(p)
			if err != nil {
				return nil, err
			}
			for _, flags := range [][]string{nil, published} {
				o, err := typical(l.repeats, func() (outcome, error) { return l.register(j, tags, flags...) })
				if err != nil {
					return nil, err
				}
				cells = append(cells, page.Figure(o.error), page.Figure(o.Seconds))
			}
			return cells, nil
		}})
	}
	return t
}

// formats times reading a large file and writing it again.
func (l lab) formats() table {
	extensions := []string{".csv", ".ply", ".vtk", ".vtp", ".las", ".npy"}
	return table{"formats", append([]string{"Format"}, extensions...), []row{{"Seconds", func() (cells []string, _ error) {
		points := synth.Surface(synth.Rand(1), l.large)
		for _, extension := range extensions {
			if err := files.Write(filepath.Join(l.work, "in"+extension), points, nil); err != nil {
				return nil, err
			}
			o, err := typical(l.repeats, func() (o outcome, err error) {
				o.cost, err = l.run("", l.work, "convert", "-in", "in"+extension, "-out", "copy"+extension)
				return o, err
			})
			if err != nil {
				return nil, err
			}
			cells = append(cells, page.Figure(o.Seconds))
		}
		return cells, nil
	}}}}
}
