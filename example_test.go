package acpd_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"math"

	"github.com/acpd-go/acpd"
)

// leaf returns points of a closed curve, each passed through a function.
func leaf(place func(x, y float64) (float64, float64)) acpd.Points {
	p := acpd.Points{Dim: 2}
	for i := range 200 {
		t := 2 * math.Pi * float64(i) / 200
		radius := 1 + 0.3*math.Cos(3*t) + 0.2*math.Sin(4*t)
		x, y := place(radius*math.Cos(t), 0.7*radius*math.Sin(t))
		p.Coords = append(p.Coords, x, y)
	}
	return p
}

func unmoved(x, y float64) (float64, float64) { return x, y }
func arched(x, y float64) (float64, float64)  { return x + 5, y + 0.2*x*x }

func Example() {
	fixed, moving := leaf(arched), leaf(unmoved)
	res, err := acpd.Register(context.Background(), fixed, moving)
	if err != nil {
		log.Fatal(err)
	}
	// The transform also carries points that took no part in the fit.
	inside, err := res.Transform.Apply(acpd.Points{Dim: 2, Coords: []float64{0.5, 0.1}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n%.3f\n", res.Points.At(0), inside.Coords)
	// Output:
	// [6.300 0.338]
	// [5.500 0.150]
}

func ExampleWithModel() {
	fixed := leaf(func(x, y float64) (float64, float64) { return 2*(0.6*x+0.8*y) + 10, 2*(0.6*y-0.8*x) + 20 })
	res, err := acpd.Register(context.Background(), fixed, leaf(unmoved),
		acpd.WithModel(acpd.ModelSimilarity), acpd.WithAnyRotation())
	if err != nil {
		log.Fatal(err)
	}
	a, _ := res.Transform.Affine()
	fmt.Printf("x = %.2f · %.2f · y + %.2f\n", a.Scale, a.Matrix, a.Translation)
	// Output: x = 2.00 · [0.60 0.80 -0.80 0.60] · y + [10.00 20.00]
}

func ExampleWithLandmarks() {
	upsideDown := leaf(func(x, y float64) (float64, float64) { return arched(-x, -y) })
	onFixed := acpd.Points{Dim: 2, Coords: []float64{3.7, 0.3, 5.7, 0.1}}
	onMoving := acpd.Points{Dim: 2, Coords: []float64{1.3, 0, -0.7, 0}}
	res, err := acpd.Register(context.Background(), upsideDown, leaf(unmoved), acpd.WithLandmarks(onFixed, onMoving))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", res.Points.At(50))
	// Output: [5.00 -0.70]
}

func ExampleWithObserver() {
	// Stop as soon as the fit is good enough.
	res, err := acpd.Register(context.Background(), leaf(arched), leaf(unmoved),
		acpd.WithObserver(func(it acpd.Iteration) bool { return it.Residual > 0.1 }))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.Stop, res.Best.Residual <= 0.1)
	// Output: observer true
}

// Each frame of a sequence starts from the one before, and is searched for afresh if that fails.
func ExampleWithStart() {
	ctx, template := context.Background(), leaf(unmoved)
	var last *acpd.Transform
	for _, angle := range []float64{0, 0.05, 0.1, 2.8} {
		sin, cos := math.Sincos(angle)
		frame := leaf(func(x, y float64) (float64, float64) { return arched(cos*x-sin*y, sin*x+cos*y) })
		fit := func(start *acpd.Transform) (*acpd.Result, acpd.Verdict) {
			res, err := acpd.Register(ctx, frame, template, acpd.WithStart(start))
			if err != nil {
				log.Fatal(err)
			}
			report, err := res.Summary(ctx)
			if err != nil {
				log.Fatal(err)
			}
			return res, report.Verdict
		}
		res, verdict := fit(last)
		if verdict != acpd.VerdictGood && last != nil {
			fmt.Println("lost")
			res, _ = fit(nil)
		}
		last = res.Transform
		fmt.Printf("%.2f\n", res.Points.At(0))
	}
	// Output:
	// [6.30 0.34]
	// [6.30 0.40]
	// [6.29 0.46]
	// lost
	// [3.78 0.74]
}

func ExampleTransform_Invert() {
	res, err := acpd.Register(context.Background(), leaf(arched), leaf(unmoved))
	if err != nil {
		log.Fatal(err)
	}
	saved, err := json.Marshal(res.Transform)
	if err != nil {
		log.Fatal(err)
	}

	var loaded acpd.Transform
	if err := json.Unmarshal(saved, &loaded); err != nil {
		log.Fatal(err)
	}
	back, err := loaded.Invert(acpd.Points{Dim: 2, Coords: []float64{5.5, 0.15}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", back.Coords)
	// Output: [0.500 0.100]
}

func ExampleResult_Report() {
	ctx := context.Background()
	res, err := acpd.Register(ctx, leaf(arched), leaf(unmoved))
	if err != nil {
		log.Fatal(err)
	}
	report, err := res.Report(ctx)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean distance %.3f, matched %.0f%%, folded %.0f%%\n",
		report.After.MovingToFixed.Mean, 100*report.MovingMatched, 100*report.Folded)
	// Output: mean distance 0.000, matched 100%, folded 0%
}
