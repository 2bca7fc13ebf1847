package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/acpd-go/acpd/pointio"
)

// flags is a flag.FlagSet with help in sections, and errors that point to the cure.
type flags struct {
	set      *flag.FlagSet
	help     strings.Builder
	files    []*file
	given    map[string][]string // the values of each flag that was given
	lists    []string            // the flags that may be given more than once
	unless   map[*file]*file     // required files, and those that can stand in for them
	operands *[]string           // where arguments without a flag go, if there may be any
	fault    error               // why a value was refused, which the flag package would reword
}

func newFlags(command string) *flags {
	f := &flags{set: flag.NewFlagSet(command, flag.ContinueOnError), given: map[string][]string{}}
	f.set.SetOutput(io.Discard)
	return f
}

func (f *flags) section(title string) { fmt.Fprintf(&f.help, "\n%s:\n", title) }

// describe adds a flag to the help and returns its name. A form is like "-out O".
func (f *flags) describe(form, usage string) string {
	const width = 21
	usage = strings.ReplaceAll(usage, "\n", "\n"+strings.Repeat(" ", width+3))
	fmt.Fprintf(&f.help, "  %-*s %s\n", width, form, usage)
	name, _, _ := strings.Cut(form[1:], " ")
	return name
}

func (f *flags) toggle(on *bool, form, usage string) {
	name := f.describe(form, usage)
	f.set.BoolFunc(name, "", func(text string) (err error) {
		f.given[name] = append(f.given[name], text)
		if *on, err = strconv.ParseBool(text); err != nil {
			f.fault = fmt.Errorf("-%s=%s: not true or false", name, text)
		}
		return f.fault
	})
}

// value declares a flag that takes a value. Accept is called only if it is given.
func (f *flags) value(form, usage string, accept func(string) error) {
	name := f.describe(form, usage)
	f.set.Func(name, "", func(text string) error {
		f.given[name] = append(f.given[name], text)
		if text == "" || text[0] == '-' && f.set.Lookup(strings.TrimLeft(text, "-")) != nil {
			f.fault = fmt.Errorf("-%s needs a value", name)
		} else if err := accept(text); err != nil {
			f.fault = fmt.Errorf("-%s %s: %w", name, text, err)
		}
		return f.fault
	})
}

func (f *flags) file(target *file, form string, use fileUse, usage string) {
	target.flag, _, _ = strings.Cut(form, " ")
	target.use = use
	f.files = append(f.files, target)
	f.value(form, usage, func(path string) error { target.path = path; return nil })
}

// fileList declares a flag that names one more file of points each time it is given.
func (f *flags) fileList(list *[]file, form, usage string) {
	name, _, _ := strings.Cut(form, " ")
	f.lists = append(f.lists, name[1:])
	f.value(form, usage, func(path string) error {
		*list = append(*list, file{flag: name, path: path, use: reads | ofPoints})
		return nil
	})
}

func (f *flags) columns(columns *string, form, usage string) {
	f.value(form, usage, func(text string) error { *columns = text; return pointio.CheckColumns(text) })
}

func (f *flags) parse(args []string) error {
	err := f.set.Parse(args)
	if f.fault != nil {
		return f.fault
	}
	if err != nil {
		if name, ok := strings.CutPrefix(err.Error(), "flag provided but not defined: "); ok {
			return f.unknown(name)
		}
		return err
	}
	switch rest := f.set.Args(); {
	case len(rest) == 0:
	case f.operands == nil:
		return fmt.Errorf("unexpected argument %q: every file and value follows its flag", rest[0])
	case len(rest) < len(args) && args[len(args)-len(rest)-1] == "--":
		*f.operands = append(*f.operands, rest...)
	default: // more flags may follow
		n := 1
		for n < len(rest) && !strings.HasPrefix(rest[n], "-") {
			n++
		}
		*f.operands = append(*f.operands, rest[:n]...)
		return f.parse(rest[n:])
	}
	var missing []string
	for _, file := range f.files {
		if other := f.unless[file]; file.use&required != 0 && !file.given() && (other == nil || !other.given()) {
			missing = append(missing, file.flag)
		}
	}
	if len(missing) > 0 {
		return fmt.Errorf("missing %s", strings.Join(missing, ", "))
	}
	return nil
}

// warnOfRepeats names the flags of which a later use has overruled an earlier one.
func (f *flags) warnOfRepeats(c *console) {
	f.set.Visit(func(one *flag.Flag) {
		if values := f.given[one.Name]; len(values) > 1 && !slices.Contains(f.lists, one.Name) {
			c.warn("-%s is given more than once; only the last counts (%s)", one.Name, values[len(values)-1])
		}
	})
}

func (f *flags) names() (names []string) {
	f.set.VisitAll(func(one *flag.Flag) { names = append(names, "-"+one.Name) })
	return names
}

// synonyms holds what other programs call our flags.
var synonyms = map[string]string{
	"-target": "-fixed", "-reference": "-fixed", "-source": "-moving", "-in": "-moving", "-i": "-in",
	"-o": "-out", "-w": "-outliers", "-q": "-quiet", "-j": "-threads", "-max-iter": "-iterations",
	"-init": "-start", "-initial": "-start", "-timeout": "-budget",
	"-rigid": "-model rigid", "-affine": "-model affine", "-similarity": "-model similarity",
}

func (f *flags) unknown(name string) error {
	names := f.names()
	if ours, _, _ := strings.Cut(synonyms[name], " "); slices.Contains(names, ours) {
		return fmt.Errorf("unknown flag %s; did you mean %s?", name, synonyms[name])
	}
	for _, c := range commands {
		if slices.Contains(c.flags().names(), name) {
			return fmt.Errorf("%s is a flag of \"acpd %s\", not of \"acpd %s\"", name, c.name, f.set.Name())
		}
	}
	if near := nearest(name, names); near != "" {
		return fmt.Errorf("unknown flag %s; did you mean %s?", name, near)
	}
	return fmt.Errorf("unknown flag %s", name)
}

func parseInt(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if errors.Is(err, strconv.ErrRange) {
		return 0, errors.New("out of range")
	} else if err != nil {
		return 0, errors.New("not a whole number")
	}
	return n, nil
}

func parseFloat(text string) (float64, error) {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, errors.New("not a number like 0.1 or 1e-6")
	}
	return v, nil
}

func parseDuration(text string) (time.Duration, error) {
	d, err := time.ParseDuration(text)
	if err != nil {
		return 0, errors.New("not a time like 50ms or 2s")
	}
	return d, nil
}

func parseAxis(text string) (int, error) {
	axis := slices.Index([]string{"x", "y", "z"}, strings.ToLower(text))
	if axis < 0 {
		return 0, errors.New("not x, y or z")
	}
	return axis, nil
}

// oneOf returns a parser for the names of the given values.
func oneOf[T fmt.Stringer](values ...T) func(string) (T, error) {
	return func(text string) (none T, err error) {
		var names []string
		for _, v := range values {
			if v.String() == text {
				return v, nil
			}
			names = append(names, v.String())
		}
		return none, errors.New(suggestion(text, names))
	}
}
