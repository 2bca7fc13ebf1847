// Candidates shows why the default method fails where it does. For a folder of
// cases, FAMILY/CASE, it records every candidate with its proposer, the score's
// terms and its true error. It prints for each family whether the failures are of
// proposing or of choosing, and what each proposer and row of the schedule contributes.
//
//	go run ./internal/lab/candidates [-only REGEXP] [-without NAMES] [-record FILE] [-fit] FOLDER
//
// A file that -record wrote may stand in for the folder.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/internal/fit/auto"
	"github.com/acpd-go/acpd/internal/lab/page"
)

func main() {
	if err := run(os.Args[1:], os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "candidates:", err)
		os.Exit(1)
	}
}

func run(args []string, out io.Writer) error {
	flags, only := flag.NewFlagSet("candidates", flag.ContinueOnError), regexp.MustCompile("")
	flags.TextVar(only, "only", only, "take only the cases whose FAMILY/CASE matches this `regexp`")
	without := flags.String("without", "", "switch off these proposers and rows, whose `names` commas separate")
	record := flags.String("record", "", "write every candidate to this `file`, as CSV")
	wrong := flags.Float64("wrong", 0.25, "the `error` beyond which a fit has failed")
	fit := flags.Bool("fit", false, "also fit the score's weights, and check them on families that are left out")
	write := flags.String("write", "", "update the proposers' contributions in this Markdown `page`")
	if err := flags.Parse(args); err != nil {
		return err
	}
	if flags.NArg() != 1 {
		return errors.New("name one folder of cases, or one record")
	}
	var off []string
	if *without != "" {
		off = strings.Split(*without, ",")
	}
	for _, name := range off {
		if !slices.Contains(auto.Default.Names(), name) {
			return fmt.Errorf("%q is none of %q", name, auto.Default.Names())
		}
	}
	cases, err := gather(context.Background(), flags.Arg(0), only, auto.Default.Without(off...))
	if err == nil && *record != "" {
		err = writeRecord(*record, cases)
	}
	if err != nil {
		return err
	}
	parts := contributions(cases, *wrong)
	fmt.Fprint(out, failures(cases, *wrong), "\n", parts)
	if *fit {
		weights, check := fitted(cases, *wrong)
		fmt.Fprint(out, "\n", weights, "\n", check)
	}
	if *write != "" {
		parts.Rows = parts.Rows[:len(auto.Default.Proposers)]
		return page.Update(*write, []page.Table{parts})
	}
	return nil
}
