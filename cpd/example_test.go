package cpd_test

import (
	"context"
	"fmt"
	"log"

	"github.com/acpd-go/acpd/cpd"
	"github.com/acpd-go/acpd/linalg"
)

// Two centres on a line share out four points, and a fifth is an outlier.
func ExampleEStep_Run() {
	ctx := context.Background()
	fixed := linalg.Matrix{Rows: 5, Cols: 1, Data: []float64{0.1, 0.3, 4.9, 5.3, 40}}
	moving := linalg.Matrix{Rows: 2, Cols: 1, Data: []float64{0, 5}}
	estep, err := cpd.NewEStep(ctx, fixed, moving, 0)
	if err != nil {
		log.Fatal(err)
	}
	sums, err := estep.Run(ctx, cpd.Mixture{Centers: moving, Variance: 0.25, Outliers: 0.001})
	if err != nil {
		log.Fatal(err)
	}
	targets := sums.Targets()
	fmt.Printf("mass %.1f, explained %.1f\n", sums.Rho, sums.Eta)
	fmt.Printf("targets %.1f, variance there %.3f\n", targets.Data, sums.Variance(targets))
	// Output:
	// mass [2.0 2.0], explained [1.0 1.0 1.0 1.0 0.0]
	// targets [0.2 5.1], variance there 0.025
}
