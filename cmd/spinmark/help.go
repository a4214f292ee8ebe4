package main

const ebn0Usage = "Eb/N0 in dB, as the paper defines it: 1/(2σ₀²). A message bit has the energy 1/β, " +
	"so the Eb/N0 of communications is higher by −10 log₁₀ β dB"
