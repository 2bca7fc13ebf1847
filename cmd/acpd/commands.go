package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
)

// command is a subcommand.
type command struct {
	name, purpose string
	required      string // the flags that it cannot do without, as in a synopsis
	operands      string // what follows the flags
	example       string
	// define declares the flags, and returns what to do once they are parsed.
	define func(*flags, *job) func(context.Context) error
}

var commands = []command{
	{
		name: "register", purpose: "Move one point set or mesh onto another",
		required: "-fixed F -moving M -out O",
		example:  "acpd register -fixed scan.ply -moving template.obj -out fitted.obj \\\n    -transform warp.json -plot fit.svg",
		define:   defineRegister,
	},
	{
		name: "batch", purpose: "Register one template, or several, to many specimens",
		required: "-moving TEMPLATE -out-dir DIR", operands: " FIXED...",
		example: "acpd batch -moving template.ply -carry landmarks.mrk.json -out-dir study \\\n    skulls/*.ply",
		define:  defineBatch,
	},
	{
		name: "apply", purpose: "Carry other points through a saved transform, or back",
		required: "-transform T.json -in P -out O",
		example:  "acpd apply -transform warp.json -in landmarks.csv -out moved.csv",
		define:   defineApply,
	},
	{
		name: "export", purpose: "Write a transform as a matrix or a displacement field",
		required: "-transform T.json -out F",
		example:  "acpd export -transform warp.json -inverse -like scan.nrrd -out warp.nrrd",
		define:   defineExport,
	},
	{
		name: "convert", purpose: "Rewrite a point or mesh file in another format",
		required: "-in P -out O",
		example:  "acpd convert -in survey.csv -columns 2,3,4 -out survey.ply",
		define:   defineConvert,
	},
	{name: "version", purpose: "Print the version", example: "acpd version", define: defineVersion},
}

const formatsHelp = `A file's format follows its extension:
  meshes and clouds  .ply .obj .stl .off .vtk .vtp .pcd .las .npy
  landmarks          .mrk.json .fcsv .pp .tps
  tables             .csv .tsv .txt .xyz .pts .asc
"-" is CSV on standard input or output.
`

func (j *job) dispatch(ctx context.Context, args []string) error {
	if len(args) == 0 {
		return misuse("no subcommand given\n\n%s", strings.TrimSpace(overview()))
	}
	name, args := args[0], args[1:]
	switch strings.TrimLeft(name, "-") {
	case "help", "h":
		if len(args) == 0 || args[0] == "help" {
			_, err := fmt.Fprint(j.stdout, overview())
			return err
		}
		name, args = args[0], []string{"-help"}
	case "version":
		name = "version"
	}
	i := slices.IndexFunc(commands, func(c command) bool { return c.name == name })
	if i < 0 {
		return unknownCommand(name)
	}
	f := newFlags(commands[i].name)
	action := commands[i].define(f, j)
	if err := f.parse(args); errors.Is(err, flag.ErrHelp) {
		_, err := fmt.Fprint(j.stdout, commands[i].help(f))
		return err
	} else if err != nil {
		return misuse("%v\nUsage: %s\nRun \"acpd help %s\" for more.", err, commands[i].synopsis(), name)
	}
	f.warnOfRepeats(j.console)
	return action(ctx)
}

func unknownCommand(name string) error {
	var names []string
	for _, c := range commands {
		names = append(names, c.name)
	}
	if strings.HasPrefix(name, "-") {
		return misuse("a subcommand must come before %s: %s", name, either(names))
	}
	return misuse("unknown subcommand %q; %s", name, suggestion(name, append(names, "help")))
}

func overview() string {
	text := "acpd finds the smooth map that carries one point set onto another.\n\nUsage: acpd SUBCOMMAND [flags]\n\n"
	for _, c := range commands {
		text += fmt.Sprintf("  %-9s %s\n", c.name, c.purpose)
	}
	return text + "\nExample:\n  " + commands[0].example + "\n\n" + formatsHelp + "Run \"acpd help SUBCOMMAND\" for its flags.\n"
}

// flags returns c's flags, for looking at.
func (c command) flags() *flags {
	f := newFlags(c.name)
	c.define(f, &job{console: new(console)})
	return f
}

func (c command) synopsis() string {
	if c.required == "" {
		return "acpd " + c.name
	}
	return fmt.Sprintf("acpd %s %s [flags]%s", c.name, c.required, c.operands)
}

func (c command) help(f *flags) string {
	text := fmt.Sprintf("%s.\n\nUsage: %s\n%s\nExample:\n  %s\n", c.purpose, c.synopsis(), f.help.String(), c.example)
	if len(f.files) > 0 {
		text += "\n" + formatsHelp
	}
	return text
}

func defineVersion(_ *flags, j *job) func(context.Context) error {
	return func(context.Context) error {
		version := "(devel)"
		if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
			version = info.Main.Version
		}
		_, err := fmt.Fprintf(j.stdout, "acpd %s %s %s/%s\n", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
		return err
	}
}
