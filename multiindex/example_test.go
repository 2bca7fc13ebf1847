package multiindex_test

import (
	"fmt"
	"log"

	"github.com/acpd-go/acpd/multiindex"
)

func ExampleBasis() {
	basis, err := multiindex.New(2, 2)
	if err != nil {
		log.Fatal(err)
	}
	point := []float64{3, 4}
	features, alongX := make([]float64, basis.Len()), make([]float64, basis.Len())
	basis.Features(features, point)
	basis.Derivatives(alongX, point, 0)
	for s := range basis.Len() {
		fmt.Println(basis.Index(s), features[s], alongX[s])
	}
	// Output:
	// [0 0] 1 0
	// [1 0] 3 1
	// [0 1] 4 0
	// [2 0] 4.5 3
	// [1 1] 12 4
	// [0 2] 8 0
}
