package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/auto"
	"github.com/acpd-go/acpd/internal/fit/score"
	"github.com/acpd-go/acpd/internal/lab/page"
)

// byFamily takes trials that are in order.
func byFamily(trials []trial) (families [][]trial) {
	for i, t := range trials {
		if i == 0 || t.family != trials[i-1].family {
			families = append(families, nil)
		}
		families[len(families)-1] = append(families[len(families)-1], t)
	}
	return families
}

// least returns the least error of the candidates that pass a test.
func (t trial) least(test func(candidate) bool) float64 {
	least := math.Inf(1)
	for _, c := range t.candidates {
		if test(c) {
			least = min(least, c.error)
		}
	}
	return least
}

func (t trial) result() float64 { return t.least(func(c candidate) bool { return c.chosen }) }

// choice returns the error of the eligible candidate that some weights prefer, of those that pass a test.
func (t trial) choice(weights *score.Terms, test func(candidate) bool) float64 {
	error, lowest := math.Inf(1), math.Inf(1)
	for _, c := range t.candidates {
		total := c.terms.Total(weights)
		if c.exact {
			total = math.Inf(-1)
		}
		if c.eligible && total < lowest && test(c) {
			error, lowest = c.error, total
		}
	}
	return error
}

func all(candidate) bool { return true }

// failures tells, for each family, those in which no candidate was right from those
// in which a right one lost.
func failures(trials []trial, wrong float64) page.Table {
	table := page.Table{Name: "failures", Header: []string{"Family", "Cases", "Median error", "Of the best candidate", "Failures of proposing", "Of choosing"}}
	for _, family := range byFamily(trials) {
		var results, bests []float64
		var proposing, choosing int
		for _, t := range family {
			results, bests = append(results, t.result()), append(bests, t.least(all))
			if t.least(all) > wrong {
				proposing++
			} else if t.result() > wrong {
				choosing++
			}
		}
		table.Rows = append(table.Rows, []string{
			family[0].family, fmt.Sprint(len(family)), page.Figure(page.Median(results)), page.Figure(page.Median(bests)), fmt.Sprint(proposing), fmt.Sprint(choosing),
		})
	}
	return table
}

// contributions says what would have been chosen without each part's candidates and
// their descendants. Others might then have been refined further, which -without shows.
func contributions(trials []trial, wrong float64) page.Table {
	table := page.Table{Name: "parts", Header: []string{"Proposer or row", "Ran in", "Led to the result in", "Without it, error doubles in", "And the fit fails in"}}
	for _, name := range auto.Default.Names() {
		var ran, led, doubles, fails int
		for _, t := range trials {
			has := func(c candidate) bool { return slices.Contains(c.history, name) }
			if !slices.ContainsFunc(t.candidates, has) {
				continue
			}
			ran++
			if !slices.ContainsFunc(t.candidates, func(c candidate) bool { return c.chosen && has(c) }) {
				continue
			}
			led++
			without := t.choice(&score.Weights, func(c candidate) bool { return !has(c) })
			if without > 2*t.result() {
				doubles++
			}
			if without > wrong && t.result() <= wrong {
				fails++
			}
		}
		table.Rows = append(table.Rows, []string{name, fmt.Sprint(ran), fmt.Sprint(led), fmt.Sprint(doubles), fmt.Sprint(fails)})
	}
	return table
}
