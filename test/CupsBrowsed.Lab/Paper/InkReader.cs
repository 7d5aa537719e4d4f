namespace CupsBrowsed.Lab;

/// <summary>Finds the ink and the chart's marks in an image.</summary>
internal sealed class InkReader(PageImage image, bool mirrorAcross, bool mirrorAlong)
{
    private const int Paper = 240;
    private const int Dark = 110;
    private const int LeastSaturation = 40;

    /// <summary>In millimetres. A smaller mark's cells could not be told apart.</summary>
    private const double SmallestMark = 5;

    private readonly bool[] dark = new bool[image.Columns * image.Rows];

    public Side Read()
    {
        var inked = new Bounds();
        var color = false;
        var dots = image.Dots;
        for (var index = 0; index < dark.Length; index++)
        {
            var (red, green, blue) = (dots[index * 3], dots[(index * 3) + 1], dots[(index * 3) + 2]);
            if (red >= Paper && green >= Paper && blue >= Paper)
            {
                continue;
            }

            var (y, x) = Math.DivRem(index, image.Columns);
            x = mirrorAcross ? image.Columns - 1 - x : x;
            y = mirrorAlong ? image.Rows - 1 - y : y;
            inked.Add(x, y);
            color |= Math.Abs(red - blue) > LeastSaturation || Math.Abs(red - green) > LeastSaturation;
            dark[(y * image.Columns) + x] = red < Dark && green < Dark;
        }

        var marks = DarkPatches().SelectMany(ReadMark).OrderBy(mark => mark.Page);
        return new Side(image.Size, image.Resolution, color, inked.Area, [.. marks]);
    }

    private IEnumerable<Area> DarkPatches()
    {
        var unseen = (bool[])dark.Clone();
        for (var start = Array.IndexOf(unseen, true); start >= 0; start = Array.IndexOf(unseen, true, start))
        {
            var patch = new Bounds();
            var pending = new Stack<int>([start]);
            while (pending.TryPop(out var index))
            {
                if (index < 0 || index >= unseen.Length || !unseen[index])
                {
                    continue;
                }

                unseen[index] = false;
                var (y, x) = Math.DivRem(index, image.Columns);
                patch.Add(x, y);
                pending.Push(index - image.Columns);
                pending.Push(index + image.Columns);
                pending.Push(x > 0 ? index - 1 : -1);
                pending.Push(x < image.Columns - 1 ? index + 1 : -1);
            }

            yield return patch.Area!;
        }
    }

    /// <summary>Tries each page in each of the eight ways that a square can lie. At most one fits.</summary>
    private IEnumerable<Mark> ReadMark(Area area) =>
        from up in Enum.GetValues<Edge>()
        where area.Width >= SmallestMark && area.Height >= SmallestMark
        from mirrored in Enumerable.Range(0, 2)
        from page in Enumerable.Range(1, Chart.MaxPages)
        let mark = new Mark(page, up, mirrored == 1, area)
        where Fits(mark)
        select mark;

    private bool Fits(Mark mark)
    {
        const int Last = Chart.Cells - 1;
        for (var index = 0; index < Chart.Cells * Chart.Cells; index++)
        {
            var (row, column) = Math.DivRem(index, Chart.Cells);
            var along = mark.Mirrored ? Last - column : column;
            var (cellX, cellY) = mark.Up switch
            {
                Edge.Top => (along, row),
                Edge.Right => (Last - row, along),
                Edge.Bottom => (Last - along, Last - row),
                _ => (row, Last - along),
            };
            var x = (mark.Area.Left + ((cellX + 0.5) * mark.Area.Width / Chart.Cells)) * PageImage.DotsPerMillimetre;
            var y = (mark.Area.Top + ((cellY + 0.5) * mark.Area.Height / Chart.Cells)) * PageImage.DotsPerMillimetre;
            if (dark[((int)y * image.Columns) + (int)x] == Chart.IsWhite(mark.Page, column, row))
            {
                return false;
            }
        }

        return true;
    }

    private sealed class Bounds
    {
        private int left = int.MaxValue;
        private int top = int.MaxValue;
        private int right;
        private int bottom;

        public Area? Area =>
            right == 0 ? null : new(Millimetres(left), Millimetres(top), Millimetres(right), Millimetres(bottom));

        public void Add(int x, int y)
        {
            (left, right) = (Math.Min(left, x), Math.Max(right, x + 1));
            (top, bottom) = (Math.Min(top, y), Math.Max(bottom, y + 1));
        }

        private static double Millimetres(int dots) => dots / PageImage.DotsPerMillimetre;
    }
}
