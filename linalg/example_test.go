package linalg_test

import (
	"fmt"
	"log"

	"github.com/acpd-go/acpd/linalg"
)

// Fit the line y = a + b·x to three points.
func ExampleLeastSquares() {
	design := linalg.Matrix{Rows: 3, Cols: 2, Data: []float64{
		1, 0,
		1, 1,
		1, 2,
	}}
	y := linalg.Matrix{Rows: 3, Cols: 1, Data: []float64{1, 4, 4}}
	line, err := linalg.LeastSquares(design, y)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", line.Data)
	// Output: [1.50 1.50]
}

// The orthogonal matrix nearest to A is U·Vᵀ.
func ExampleNewSVD() {
	svd, err := linalg.NewSVD(linalg.Matrix{Rows: 2, Cols: 2, Data: []float64{
		1.2, -4,
		1.6, 3,
	}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("stretch %.1f, rotation %.1f\n", svd.Values, svd.U.Mul(svd.V.T()).Data)
	// Output: stretch [5.0 2.0], rotation [0.6 -0.8 0.8 0.6]
}
