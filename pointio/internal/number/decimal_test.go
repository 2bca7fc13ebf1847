package number

import (
	"math"
	"math/big"
	"math/rand"
	"strconv"
	"testing"
)

func checkScan(t *testing.T, text string) (sure bool) {
	got, size := ScanDecimal([]byte(text))
	if size == 0 {
		return false
	}
	if want, err := strconv.ParseFloat(text[:size], 64); err != nil || math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%q: read %q as %v, want %v (%v)", text, text[:size], got, want, err)
	}
	return size == len(text)
}

func checkPrint(t *testing.T, v float64) {
	if size := math.Abs(v); 1e-4 <= size && size < 1e15 {
		if got, want := string(appendDecimal(nil, v)), strconv.FormatFloat(v, 'f', -1, 64); got != want {
			t.Fatalf("printed %s, want %s", got, want)
		}
	}
}

func TestDecimalsAgreeWithStrconv(t *testing.T) {
	rng := rand.New(rand.NewSource(1))
	const trials = 100_000
	sure := 0
	for range trials {
		v := rng.NormFloat64() * math.Pow(10, float64(rng.Intn(20)-5))
		short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', rng.Intn(17), 64), 64)
		coarse := math.Float64frombits(math.Float64bits(v) &^ (1<<rng.Intn(53) - 1))
		for _, v := range []float64{v, short, math.Nextafter(short, 0), coarse} {
			checkPrint(t, v)
		}
		if checkScan(t, strconv.FormatFloat(v, 'f', -1, 64)) {
			sure++
		}
		checkScan(t, strconv.FormatFloat(v, 'f', rng.Intn(30), 64))
		checkScan(t, strconv.FormatFloat(v, 'e', rng.Intn(21), 64))
		checkScan(t, strconv.FormatUint(rng.Uint64()>>rng.Intn(64), 10))

		// The hardest numbers to round lie halfway between two floats.
		halfway := new(big.Float).SetPrec(60).SetFloat64(v)
		halfway.Add(halfway, big.NewFloat((math.Nextafter(v, 0)-v)/2))
		checkScan(t, halfway.Text('e', 16+rng.Intn(3)))
	}
	if sure < trials*99/100 {
		t.Errorf("only %d of %d ordinary numbers took the short way", sure, trials)
	}
	for e := -14; e <= 50; e++ {
		for _, v := range []float64{math.Ldexp(1, e), math.Pow(10, float64(e))} {
			for _, v := range []float64{math.Nextafter(v, 0), v, math.Nextafter(v, 2*v)} {
				checkPrint(t, v)
				checkScan(t, strconv.FormatFloat(v, 'f', -1, 64))
			}
		}
	}
}

func FuzzDecimal(f *testing.F) {
	for _, text := range []string{"-0", "0.000", "1.", "9007199254740993", "18446744073709551616.0", "0.00012345678901234567", "1.5e+01", "1e-100", "1e+", "-.5"} {
		f.Add(text, 0.1)
	}
	f.Fuzz(func(t *testing.T, text string, v float64) {
		checkScan(t, text)
		checkPrint(t, v)
	})
}
