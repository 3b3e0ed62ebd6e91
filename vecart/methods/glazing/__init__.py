"""A window that a glazier can build. The panel is split again and again, as glass is broken.

Each score runs from edge to edge of one piece, and bends gently. So no piece has a hole or an
inside corner, and the lead is one net.
"""
