package number

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// Parsing and printing are most of the time that a large table takes. The two
// functions here give strconv's results in under half its time for numbers of
// ordinary size, and leave all others to it.

// maxPlaces is the highest power of five that fits 64 bits.
const maxPlaces = 27

// fives[n] is 5ⁿ, and fifths[n] the leading 64 bits of 5⁻ⁿ, rounded down.
var fives, fifths = func() (powers, inverses [maxPlaces + 1]uint64) {
	powers[0], inverses[0] = 1, math.MaxUint64
	for n := 1; n <= maxPlaces; n++ {
		powers[n] = 5 * powers[n-1]
		inverses[n], _ = bits.Div64(1<<(bits.Len64(powers[n])-1), 0, powers[n])
	}
	return powers, inverses
}()

const eachByte = 0x0101010101010101

// scanDigits adds the digits at text[at:] to n, which may overflow.
func scanDigits(text []byte, at int, n uint64) (uint64, int) {
	for ; at+8 <= len(text); at += 8 {
		eight := binary.LittleEndian.Uint64(text[at:]) ^ '0'*eachByte
		if (eight|(eight+6*eachByte))&(0xF0*eachByte) != 0 {
			break
		}
		pairs := (eight*10 + eight>>8) & 0x00FF00FF00FF00FF
		fours := (pairs*100 + pairs>>16) & 0x0000FFFF0000FFFF
		n = n*1e8 + (fours*1e4+fours>>32)&math.MaxUint32
	}
	for ; at < len(text) && text[at]-'0' <= 9; at++ {
		n = n*10 + uint64(text[at]-'0')
	}
	return n, at
}

// ScanDecimal reads the number that text starts with, correctly rounded, and
// returns its size. That is 0 for a number that it cannot be sure of.
func ScanDecimal(text []byte) (v float64, size int) {
	var sign uint64
	if len(text) > 0 && text[0] == '-' {
		sign = 1
	}
	start := int(sign)
	n, at := scanDigits(text, start, 0)
	digits, places := at-start, 0
	if digits == 0 {
		return 0, 0
	}
	if at < len(text) && text[at] == '.' {
		start = at + 1
		for at = start; n == 0 && digits == 1 && at < len(text) && text[at] == '0'; {
			at++
		}
		if n == 0 && digits == 1 {
			digits = start - at // zeros before the first figure cannot overflow n
		}
		n, at = scanDigits(text, at, n)
		places = at - start
		digits += places
	}
	if at+4 <= len(text) && text[at]|0x20 == 'e' && (text[at+1] == '-' || text[at+1] == '+') {
		exponent, end := scanDigits(text[:at+4], at+2, 0)
		if end < at+4 {
			return 0, 0
		}
		if text[at+1] == '-' {
			exponent = -exponent
		}
		places, at = places-int(exponent), end
	}
	if digits > 19 || places < 0 || places > maxPlaces {
		return 0, 0
	}
	if n == 0 {
		return math.Float64frombits(sign << 63), at
	}

	// The product falls short of the truth by less than two units, and so
	// settles the rounding unless it is that close to halfway.
	shift := bits.LeadingZeros64(n)
	product, _ := bits.Mul64(n<<shift, fifths[places])
	spare := 10 + product>>63
	half := uint64(1) << (spare - 1)
	if product&(2*half-1)-(half-1) <= 1 {
		return 0, 0
	}
	significand := (product>>(spare-1) + 1) >> 1
	exponent := int(spare) - shift - places - bits.Len64(fives[places]-1) + min(places, 1)
	return math.Float64frombits(sign<<63 | (uint64(exponent+1074)<<52 + significand)), at
}

// appendDecimal appends the shortest digits that read back as v, whose size must
// be from 1e-4 to 1e15. The method is Giulietti's Schubfach, which in that range
// needs only exact arithmetic.
func appendDecimal(text []byte, v float64) []byte {
	raw := math.Float64bits(v)
	significand, exponent := raw&(1<<52-1)|1<<52, int(raw>>52&0x7FF)-1075
	places := -(exponent * 1262611 >> 22) // so that floats are 1 to 10 last places apart

	// quarters counts quarters of the last place, and is odd if it is inexact.
	drop := uint(-exponent-places) & 63
	quarters := func(x uint64) uint64 {
		hi, lo := bits.Mul64(x, fives[places])
		return hi<<((64-drop)&63) | lo>>drop | min(lo&(1<<drop-1), 1)
	}
	odd := significand & 1 // a number halfway to the next float reads back as the even one
	low, mid, high := quarters(4*significand-2)+odd, quarters(4*significand), quarters(4*significand+2)-odd
	n := (mid + 1 + mid>>2&1) >> 2 // the nearest, and the even one at a tie
	if round := high / 40 * 10; 4*round >= low {
		n = round
	}

	var digits [24]byte
	binary.LittleEndian.PutUint64(digits[0:], '0'*eachByte+n/1e16<<56)
	binary.LittleEndian.PutUint64(digits[8:], eightDigits(n/1e8%1e8))
	binary.LittleEndian.PutUint64(digits[16:], eightDigits(n%1e8))
	point := len(digits) - places
	first, end := min(7, point-1), len(digits)
	if digits[first] == '0' && first < point-1 {
		first++
	}
	for end > point && digits[end-1] == '0' {
		end--
	}
	if raw>>63 != 0 {
		text = append(text, '-')
	}
	if text = append(text, digits[first:point]...); end > point {
		text = append(append(text, '.'), digits[point:end]...)
	}
	return text
}

// eightDigits returns the text of n, with its first digit in the lowest byte.
func eightDigits(n uint64) uint64 {
	fours := n/1e4 | n%1e4<<32
	hundreds := fours * 10486 >> 20 & 0x0000007F0000007F
	pairs := hundreds | (fours-100*hundreds)<<16
	tens := pairs * 103 >> 10 & 0x000F000F000F000F
	return (tens | (pairs-10*tens)<<8) + '0'*eachByte
}
