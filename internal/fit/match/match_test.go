package match_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/fit/match"
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/lab/fixture"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// firstTargets returns where a matcher's first step draws the points of its sample, and from where.
func firstTargets(j fixture.Job, kind match.Kind, from model.Candidate) (targets, images linalg.Matrix, weights []float64) {
	r := fixture.Must(fixture.Must(kind.Open(context.Background(), j.Problem, from)).Match(context.Background(), from))
	pull := r.Pulls[0]
	targets = r.Images.Clone()
	for i, force := range pull.Force.Data {
		targets.Data[i] += force / (pull.Stiffness.Data[i/targets.Cols] + 1e-300)
	}
	return targets, r.Images, pull.Stiffness.Data
}

func TestOnASparseCloudEveryMatcherDrawsPointsToTheirCopies(t *testing.T) {
	moving := synth.Cloud(synth.Rand(1), 60, 3)
	j := fixture.New(synth.Warped(moving, moving, synth.Affine(linalg.Identity(3), []float64{0.02, 0, 0})), fixture.Defaults())
	from, all := j.Still(), sets.Cells(200)
	from.Residual = 0.03
	for name, kind := range map[string]match.Kind{
		"soft": match.Soft{Sizes: []sets.Size{all}, Passes: 1, Memory: 1}, "two-way": match.TwoWay{Size: all, Sigma: 0.02},
		"nearest": match.Nearest{Size: all, Rivals: 4}, "one to one": match.OneToOne{Size: all, Widen: 1}, "exact": match.Exact{},
	} {
		targets, images, _ := firstTargets(j, kind, from)
		if e := synth.RMSE(targets, synth.Affine(linalg.Identity(3), []float64{0.02 / j.Fixed.Frame.Scale, 0, 0}).Apply(images)); e > 1e-4 {
			t.Errorf("%s: the targets are %g off", name, e)
		}
	}
}

func TestAWideSigmaDoesNotShrinkASetOntoItself(t *testing.T) {
	points := synth.Surface(synth.Rand(2), 200)
	j := fixture.New(synth.Pair{Fixed: points, Moving: points}, fixture.Defaults())
	plain := match.Soft{Sizes: []sets.Size{sets.Cells(200)}, Sigma: 0.5, Passes: 1, Memory: 1, Boost: 25}
	unblurred := plain
	unblurred.Unblur = true
	for i, kind := range []match.Kind{plain, unblurred, match.TwoWay{Size: sets.Cells(200), Sigma: 0.5}} {
		targets, images, _ := firstTargets(j, kind, j.Still())
		if ratio := synth.Radius(targets) / synth.Radius(images); (math.Abs(ratio-1) < 0.02) != (i > 0) {
			t.Errorf("matcher %d: the radius changes by %g", i, ratio)
		}
	}
}

func TestOneToOneGivesAContestedPointToOne(t *testing.T) {
	fixed := synth.Cloud(synth.Rand(3), 40, 2)
	rival := linalg.Matrix{Rows: 1, Cols: 2, Data: []float64{fixed.At(0, 0) + 0.004, fixed.At(0, 1)}}
	j := fixture.New(synth.Pair{Fixed: fixed, Moving: synth.Join(fixed, rival)}, fixture.Defaults())
	from := j.Still()
	from.Residual = 0.01
	_, images, weights := firstTargets(j, match.OneToOne{Size: sets.Cells(64), Widen: 1}, from)
	contested, shared := normalize.Into(j.Fixed.Frame, rival).Data, 0.0
	for i, w := range weights {
		if spatial.Distance2(images.Row(i), contested) < 1e-4 {
			shared += w / slices.Max(weights)
		}
	}
	if math.Abs(shared-1) > 0.05 {
		t.Errorf("the two points share %g partners", shared)
	}
}

func TestNearestPullsAcrossASurfaceAndNotAlongIt(t *testing.T) {
	r := synth.Rand(4)
	j := fixture.New(synth.Pair{Fixed: synth.Surface(r, 3000), Moving: synth.Surface(r, 3000)}, fixture.Defaults())
	m := fixture.Must(match.Nearest{Size: sets.Spread(3000), Rivals: 1}.Open(context.Background(), j.Problem, j.Still()))
	pull := fixture.Must(m.Match(context.Background(), j.Still())).Pulls[0]
	var across, all float64
	for i, n := range pull.On.Normals {
		s := pull.Stiffness.Row(i)
		across += s[0]*n.X*n.X + s[2]*n.Y*n.Y + s[5]*n.Z*n.Z + 2*(s[1]*n.X*n.Y+s[3]*n.X*n.Z+s[4]*n.Y*n.Z)
		all += s[0] + s[2] + s[5]
	}
	if across < 0.97*all || all < 0.5 || all > 1 {
		t.Errorf("stiffness %g across the surface, of %g", across, all)
	}
}
