package acpd_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/lab/fixture"
	"github.com/acpd-go/acpd/internal/lab/synth"
)

// atWork counts the goroutines that are within the library and wait for nothing.
func atWork(stacks string) (count int) {
	for _, stack := range strings.Split(stacks, "\n\n") {
		head, _, _ := strings.Cut(stack, "\n")
		stack, _, _ = strings.Cut(stack, "created by")
		busy := slices.ContainsFunc(strings.Split(stack, "\n"), func(call string) bool {
			// Those that hand out the work are still there for a moment once it is done.
			return strings.HasPrefix(call, "github.com/acpd-go/acpd/") && !strings.Contains(call, "/parallel.") && !strings.Contains(call, ".SideBySide")
		})
		if busy && (strings.Contains(head, "[runn") || strings.Contains(head, "[GC assist")) {
			count++
		}
	}
	return count
}

func TestThreadsBoundTheGoroutinesAtWork(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	pair, buffer := synth.BentLimbMesh(synth.Rand(1), 2500, 1.5), make([]byte, 1<<20)
	for _, threads := range []int{1, 2, 3} {
		done, peak := make(chan error, 1), 0
		go func() {
			res, err := acpd.Register(context.Background(), points(pair.Fixed), points(pair.Moving),
				acpd.WithTriangles(pair.FixedTriangles, pair.MovingTriangles), acpd.WithThreads(threads))
			if err == nil {
				_, err = res.Report(context.Background())
			}
			done <- err
		}()
		for len(done) == 0 {
			peak = max(peak, atWork(string(buffer[:runtime.Stack(buffer, true)])))
			time.Sleep(time.Millisecond)
		}
		if err := <-done; err != nil || peak < 1 || peak > threads {
			t.Errorf("%d goroutines at work on %d threads; error %v", peak, threads, err)
		}
	}
}

// On WebAssembly, the timer fires only if the library lets it. Left alone, each of
// these runs takes hundreds of times as long as its timeout.
func TestATimeoutEndsTheRun(t *testing.T) {
	pair := synth.BentLimb(synth.Rand(1), 20000, 1.5)
	for _, method := range methods {
		ctx, cancel := context.WithTimeout(context.Background(), 2*time.Millisecond)
		_, err := acpd.Register(ctx, points(pair.Fixed), points(pair.Moving), acpd.WithMethod(method), acpd.WithThreads(1))
		if cancel(); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%v: got %v", method, err)
		}
	}
}

// A watchful context ends at its nth reading.
type watchful struct {
	context.Context
	cancel context.CancelFunc
	left   int
}

func (w *watchful) Err() error {
	if w.left--; w.left < 0 {
		w.cancel()
	}
	return w.Context.Err()
}

func TestManyLandmarksThatAreAllWrongAreNotSetAsideOneByOne(t *testing.T) {
	moving, _, truth := bent(1, 25000)
	marks := acpd.WithLandmarks(points(synth.Shuffled(synth.Rand(2), truth)), points(moving))
	fixed, y := rows(3, truth.Data[:900]...), rows(3, moving.Data[:900]...)
	for _, readings := range []int{10, 20, 40} {
		ctx, cancel := context.WithCancel(context.Background())
		_, err := acpd.Register(&watchful{ctx, cancel, readings}, points(fixed), points(y), marks, acpd.WithThreads(1))
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled at reading %d, it gives %v", readings, err)
		}
	}
	r := summary(register(t, fixed, y, marks, acpd.WithModel(acpd.ModelRigid), acpd.WithNormalization(acpd.NormalizeJoint)))
	if len(r.SuspectLandmarks) > 0 || !slices.Contains(r.Doubts, "landmarks") {
		t.Errorf("%d are set aside, and the doubts are %v", len(r.SuspectLandmarks), r.Doubts)
	}
}

func TestScalesFarApartGiveNoNaN(t *testing.T) {
	ctx, pair := context.Background(), synth.BentLimbMesh(synth.Rand(1), 200, 0.3)
	for _, method := range methods {
		for _, scales := range [][2]float64{{1e297, 1}, {1, 1e297}, {1e-297, 1}, {1, 1e-297}, {1e-299, 1e299}, {1e-160, 1}} {
			res := fixture.Must(acpd.Register(ctx, points(scaled(pair.Fixed, scales[0])), points(scaled(pair.Moving, scales[1])),
				acpd.WithMethod(method), acpd.WithModel(acpd.ModelRigid), acpd.WithTriangles(pair.FixedTriangles, pair.MovingTriangles)))
			matches := fixture.Must(res.Matches(ctx))
			_, err := json.Marshal(struct { // which refuses what is not finite
				Residual float64
				Matches  []acpd.Match
				Report   *acpd.Report
			}{res.Best.Residual, append(fixture.Must(res.OneToOne(ctx)), matches...), fixture.Must(res.Report(ctx))})
			if err != nil {
				t.Errorf("%v at %g: %v", method, scales, err)
			}
			var want float64
			for k, v := range res.Points.At(0) {
				want = math.Hypot(want, v-scales[0]*pair.Fixed.At(matches[0].Fixed, k))
			}
			if got := matches[0].Distance; !(math.Abs(got-want) <= 1e-9*max(scales[0], scales[1])) {
				t.Errorf("%v at %g: a distance of %g is given as %g", method, scales, want, got)
			}
		}
	}
}

func TestMatchesNameNoPointOfWeightZero(t *testing.T) {
	moving, weights := synth.Surface(synth.Rand(1), 300), make([]float64, 300)
	for i := range weights {
		weights[i] = float64(i % 3)
	}
	res := fixture.Must(acpd.Register(context.Background(), points(moving), points(moving), acpd.WithWeights(weights, nil), acpd.WithModel(acpd.ModelRigid)))
	for row, m := range fixture.Must(res.Matches(context.Background())) {
		if weights[m.Fixed] == 0 || weights[row] > 0 && m.Fixed != row {
			t.Errorf("row %d is matched to %d", row, m.Fixed)
		}
	}
}
