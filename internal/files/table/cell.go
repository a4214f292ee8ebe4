package table

import (
	"fmt"
	"math"
	"strconv"
)

// plain turns missing values into nil, -0 into 0, and a Stringer into its text.
func plain(cell any) any {
	switch v := cell.(type) {
	case float64:
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return nil
		} else if v == 0 {
			return 0.0
		}
	case fmt.Stringer:
		return v.String()
	}
	return cell
}

// exact returns the shortest text that reads back as the plain cell.
func exact(cell any) string {
	switch v := cell.(type) {
	case nil:
		return ""
	case bool:
		if v {
			return "1"
		}
		return "0"
	case float64:
		if size := math.Abs(v); size >= 1 && size < 1e15 {
			return strconv.FormatFloat(v, 'f', -1, 64)
		}
		return strconv.FormatFloat(v, 'g', -1, 64)
	}
	return fmt.Sprint(cell)
}
