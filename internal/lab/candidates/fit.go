package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/score"
	"github.com/acpd-go/acpd/internal/lab/page"
)

// A contest is a case's eligible candidates, each with its regret: how far the
// logarithm of its error is over the least.
type contest struct {
	terms  []score.Terms
	regret []float64
	weight float64
}

// contests leaves out cases that end exact, which the score does not decide.
func contests(families [][]trial) (all []contest) {
	for _, family := range families {
		var bests []float64
		for _, t := range family {
			bests = append(bests, t.least(func(c candidate) bool { return c.eligible }))
		}
		trifle := page.Median(bests)/2 + 1e-4 // an error that is as good as none
		for _, t := range family {
			c, least := contest{weight: math.Pow(float64(len(family)), -0.6)}, t.least(func(c candidate) bool { return c.eligible })
			for _, made := range t.candidates {
				if made.eligible && made.error < math.Inf(1) {
					c.terms, c.regret = append(c.terms, made.terms), append(c.regret, math.Log((made.error+trifle)/(least+trifle)))
				}
			}
			if len(c.terms) > 1 && !slices.ContainsFunc(t.candidates, func(c candidate) bool { return c.exact }) {
				all = append(all, c)
			}
		}
	}
	return all
}

// soften returns log Σ exp(regret·push − score), and the mean terms under those odds.
func (c contest) soften(weights *score.Terms, push float64) (logSum float64, mean score.Terms) {
	odds := make([]float64, len(c.terms))
	for i := range odds {
		odds[i] = push*c.regret[i] - c.terms[i].Total(weights)
	}
	top, sum := slices.Max(odds), 0.0
	for i, v := range odds {
		odds[i] = math.Exp(v - top)
		sum += odds[i]
	}
	for i, odd := range odds {
		for k, v := range c.terms[i] {
			mean[k] += odd / sum * v
		}
	}
	return top + math.Log(sum), mean
}

// learn returns the weights, none negative, under which good candidates beat bad ones
// by a margin that grows with the regret. The loss of a contest is log(1 + L/2), with
// L the soft margin's, so that a few hopeless ones do not decide. It descends by Adam.
func learn(all []contest) score.Terms {
	const steps, rate, sharpness = 1500, 0.02, 5
	var weights, first, second score.Terms
	for k, w := range score.Weights {
		weights[k] = sharpness * w
	}
	for step := range steps {
		var gradient score.Terms
		for _, c := range all {
			bad, badTerms := c.soften(&weights, 3)
			good, goodTerms := c.soften(&weights, -6)
			for k := range gradient {
				gradient[k] += c.weight * (goodTerms[k] - badTerms[k]) / (1 + (bad-good)/2)
			}
		}
		for k, g := range gradient {
			first[k], second[k] = 0.9*first[k]+0.1*g, 0.99*second[k]+0.01*g*g
			weights[k] = max(0, weights[k]-rate*sharpness*(1-float64(step)/steps)*first[k]/(math.Sqrt(second[k])+1e-9))
		}
	}
	unit := weights[score.Gap] + 1e-9
	for k := range weights {
		weights[k] /= unit
	}
	return weights
}

// fitted returns the weights that suit all the cases, and what each family's
// errors are under weights that were fitted without it.
func fitted(trials []trial, wrong float64) (weights, check page.Table) {
	const folds = 4
	families := byFamily(trials)
	weights = page.Table{Name: "weights", Header: []string{"Term", "Weight", "Fitted"}}
	for k, w := range learn(contests(families)) {
		weights.Rows = append(weights.Rows, []string{score.Names[k], fmt.Sprint(score.Weights[k]), fmt.Sprintf("%.2f", w)})
	}
	check = page.Table{Name: "check", Header: []string{"Family", "Median error", "Failures", "Left out of the fitting", "Failures"}}
	for fold := range folds {
		// Kindred families have like names, and so are left out together.
		lo, hi := fold*len(families)/folds, (fold+1)*len(families)/folds
		learnt := learn(contests(slices.Concat(families[:lo], families[hi:])))
		for _, family := range families[lo:hi] {
			row := []string{family[0].family}
			for _, w := range []*score.Terms{&score.Weights, &learnt} {
				errors, failed := make([]float64, len(family)), 0
				for i, t := range family {
					errors[i] = t.choice(w, all)
					if errors[i] > wrong {
						failed++
					}
				}
				row = append(row, page.Figure(page.Median(errors)), fmt.Sprint(failed))
			}
			check.Rows = append(check.Rows, row)
		}
	}
	return weights, check
}
