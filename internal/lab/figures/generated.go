package main

import (
	"math"
	"math/rand/v2"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// A family is cases of one kind. Each is made ready only when its turn comes.
type family struct {
	name  string
	limit float64 // beyond which a fit is wrong, if it is not the usual one
	cases []func(lab) (job, error)
}

// A draw makes a pair of about n points, from easy at hard = 0 to hard at 1.
type draw func(r *rand.Rand, n int, hard float64) synth.Pair

func generatedFamilies(cases, points int) []family {
	of := func(name string, pair draw, flags ...string) family {
		f := family{name: name}
		for i := range cases {
			f.cases = append(f.cases, func(l lab) (job, error) {
				r := synth.Rand(uint64(i) + 1)
				p := pair(r, points, float64(i)/float64(max(1, cases-1)))
				if p.FixedTriangles == nil {
					p.Fixed = synth.Shuffled(r, p.Fixed)
				}
				return l.save(p, flags...)
			})
		}
		return f
	}
	return []family{
		of("Same points", samePoints),
		of("Noise", noisy),
		of("Clutter", cluttered),
		of("Resampled", resampled),
		of("Resampled figure", resampledFigure),
		of("2D outline", outline),
		of("Open curve", spiral),
		of("Bent limb", bentLimb),
		of("Jointed figure", between(0.4, 1, synth.Figure)),
		of("Dent", between(0.03, 0.06, synth.Dent)),
		of("Parting objects", between(0.1, 0.3, synth.Apart)),
		of("Part, in place", between(0.6, 0.2, synth.InPlace)),
		of("Partial overlap", between(0.85, 0.65, synth.Overlap)),
		of("Turned", turned),
		of("Mirrored", func(r *rand.Rand, n int, _ float64) synth.Pair { return synth.Mirrored(r, n) }, "-mirror"),
		of("Unrelated", unrelated),
	}
}

func between(easy, hardest float64, pair draw) draw {
	return func(r *rand.Rand, n int, hard float64) synth.Pair { return pair(r, n, easy+hard*(hardest-easy)) }
}

var (
	bentLimb = between(math.Pi/4, 3*math.Pi/4, synth.BentLimbMesh)
	turned   = between(math.Pi/2, math.Pi, synth.Turned)
)

func samePoints(r *rand.Rand, n int, _ float64) synth.Pair {
	shape := synth.Surface(r, n)
	return synth.Warped(shape, shape, synth.BumpBlend(r, shape))
}

// noisy scatters the fixed points by 1% to 3% of their radius along each axis.
func noisy(r *rand.Rand, n int, hard float64) synth.Pair {
	p := samePoints(r, n, hard)
	sigma := (0.01 + 0.02*hard) * synth.Radius(p.Truth)
	for i := range p.Fixed.Data {
		p.Fixed.Data[i] += sigma * r.NormFloat64()
	}
	return p
}

// cluttered adds from a tenth to half as many points again, each coordinate of
// which is some other point's.
func cluttered(r *rand.Rand, n int, hard float64) synth.Pair {
	p := samePoints(r, n, hard)
	clutter := linalg.NewMatrix(int((0.1+0.4*hard)*float64(n)), 3)
	for i := range clutter.Data {
		clutter.Data[i] = p.Truth.At(r.IntN(n), i%3)
	}
	p.Fixed = synth.Join(p.Fixed, clutter)
	return p
}

func resampled(r *rand.Rand, n int, _ float64) synth.Pair {
	shape := synth.Surface(r, n)
	return synth.Warped(shape, synth.Surface(r, n), synth.BumpBlend(r, shape))
}

func resampledFigure(r *rand.Rand, n int, _ float64) synth.Pair {
	rest := synth.Figure(r, n, 0)
	return synth.Warped(rest.Moving, rest.Fixed, synth.BumpBlend(r, rest.Moving))
}

func outline(r *rand.Rand, n int, _ float64) synth.Pair {
	n = min(n, 300)
	return synth.Warped(synth.Outline(r, n), synth.Outline(r, n), synth.Analytic(r, 2, 4, 0.4))
}

// spiral has from one to two turns, and the same points in both sets.
func spiral(r *rand.Rand, n int, hard float64) synth.Pair {
	curve := linalg.NewMatrix(min(n, 300), 2)
	for i := range curve.Rows {
		t := float64(i) / float64(curve.Rows)
		sin, cos := math.Sincos(2 * math.Pi * (1 + hard) * t)
		copy(curve.Row(i), []float64{t * cos, t * sin})
	}
	return synth.Warped(curve, curve, synth.Analytic(r, 2, 2, 0.15))
}

func unrelated(r *rand.Rand, n int, hard float64) synth.Pair {
	return synth.Pair{Fixed: synth.Figure(r, n, hard).Fixed, Moving: synth.Surface(r, n)}
}

// scans are two samplings of one surface, under the same bend whatever their size.
func scans(n int) synth.Pair {
	r := synth.Rand(1)
	bend := synth.Bend(r, 3, 0.1)
	return synth.Warped(synth.Surface(r, n), synth.Surface(r, n), bend)
}
