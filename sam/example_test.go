package sam_test

import (
	"context"
	"fmt"
	"log"

	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

// Recover the bend (x, y) ↦ (x, y + x²) from nine pairs of points.
func ExampleFit() {
	from, to := linalg.NewMatrix(9, 2), linalg.NewMatrix(9, 2)
	for i := range 9 {
		x, y := float64(i%3-1), float64(i/3-1)
		copy(from.Row(i), []float64{x, y})
		copy(to.Row(i), []float64{x, y + x*x})
	}
	bend, err := sam.Fit(context.Background(), from, to, nil, 2, 0)
	if err != nil {
		log.Fatal(err)
	}
	moved, err := bend.Apply(linalg.Matrix{Rows: 1, Cols: 2, Data: []float64{0.5, 0.1}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", moved.Data)
	// Output: [0.50 0.35]
}
