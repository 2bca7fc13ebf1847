package verdict

import "context"

// offer is a column that a row may take, and what that gains, from 0 to 1. One
// that gains nothing is never taken.
type offer struct {
	column int32
	gain   float32
}

// leastBid is how far from the best total gain an assignment may end, per row.
// A column changes hands at most 1/leastBid times, so the time is linear.
const leastBid = 1.0 / 1024

// assign gives each row one of its offers' columns, or −1, and no column twice,
// for the greatest total gain. It is Bertsekas's auction: a row bids for its
// best column at the present prices, as much as would make its next choice, or
// going without, as good. Whoever is outbid bids again.
func assign(ctx context.Context, offers [][rivals]offer, columns int) ([]int32, error) {
	taken := make([]int32, len(offers))
	type lot struct {
		price float32
		owner int32 // its row + 1
	}
	lots := make([]lot, columns)
	for first := range offers {
		if first%batch == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		for row := int32(first); row >= 0; {
			var best, next float32
			column := int32(-1)
			for _, o := range &offers[row] {
				if profit := o.gain - lots[o.column].price; profit > best {
					best, next, column = profit, best, o.column
				} else {
					next = max(next, profit)
				}
			}
			if taken[row] = column; column < 0 {
				break
			}
			l := &lots[column]
			l.price += best - next + leastBid
			row, l.owner = l.owner-1, row+1
		}
	}
	return taken, nil
}
