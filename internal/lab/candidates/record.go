package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/internal/fit/score"
)

var header = slices.Concat([]string{"family", "case", "history", "eligible", "exact", "chosen", "error"}, score.Names[:])

// then parts the steps of a history.
const then = " > "

func writeRecord(path string, trials []trial) error {
	rows := [][]string{header}
	for _, t := range trials {
		for _, c := range t.candidates {
			row := []string{t.family, t.name, strings.Join(c.history, then), fmt.Sprint(c.eligible), fmt.Sprint(c.exact), fmt.Sprint(c.chosen), fmt.Sprint(c.error)}
			for _, v := range c.terms {
				row = append(row, fmt.Sprint(v))
			}
			rows = append(rows, row)
		}
	}
	var text bytes.Buffer
	if err := csv.NewWriter(&text).WriteAll(rows); err != nil {
		return err
	}
	return os.WriteFile(path, text.Bytes(), 0o666)
}

func readRecord(path string) (trials []trial, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil || len(rows) == 0 || !slices.Equal(rows[0], header) {
		return nil, fmt.Errorf("%s is no record with the columns %q", path, header)
	}
	for line, row := range rows[1:] {
		numbers := make([]float64, len(row)-6)
		for k := range numbers {
			numbers[k], err = strconv.ParseFloat(row[6+k], 64)
			if err != nil {
				return nil, fmt.Errorf("%s, line %d: %w", path, line+2, err)
			}
		}
		if n := len(trials); n == 0 || trials[n-1].family != row[0] || trials[n-1].name != row[1] {
			trials = append(trials, trial{family: row[0], name: row[1]})
		}
		t := &trials[len(trials)-1]
		t.candidates = append(t.candidates, candidate{strings.Split(row[2], then), row[3] == "true", row[4] == "true", row[5] == "true", numbers[0], score.Terms(numbers[1:])})
	}
	return trials, nil
}
