using System.Globalization;
using CupsBrowsed.Backend.Cupsd;

namespace CupsBrowsed.Backend.Conversion.Raster;

/// <summary>How many renderers one job may run, by the cores and the memory that cupsd's control group leaves it.</summary>
internal static class RendererLimit
{
    /// <summary>Beyond this, no printer's link keeps up.</summary>
    public const int Cap = 8;

    /// <summary>Ghostscript on a demanding page, and the pages that wait behind it.</summary>
    private const long BytesEach = 256 * 1024 * 1024;

    /// <summary>Each renderer has a copy of the document, and Ghostscript makes another.</summary>
    private const long MaxCopiedBytes = 256 * 1024 * 1024;

    public static int OfThisProcess() =>
        Of(Environment.ProcessorCount, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes, KernelFile.ReadOrEmpty);

    /// <summary>
    /// The runtime's figures cover CPU affinity, version 1 groups and the process's own group. A limit on a slice above
    /// it, and <c>memory.high</c>, are read here.
    /// </summary>
    public static int Of(int cores, long memory, Func<string, string> readFile)
    {
        var own = readFile("/proc/self/cgroup").Split('\n').FirstOrDefault(line => line is ['0', ':', ':', '/', ..]);
        for (var group = own?[3..]; group is not null; group = Path.GetDirectoryName(group))
        {
            var folder = Path.Join("/sys/fs/cgroup", group);
            if (Numbers(readFile(Path.Join(folder, "cpu.max"))) is [var quota, > 0 and var period])
            {
                cores = (int)Math.Min(cores, (quota + period - 1) / period);
            }

            foreach (var name in (string[])["memory.max", "memory.high"])
            {
                memory = Numbers(readFile(Path.Join(folder, name))).Append(memory).Min();
            }
        }

        return (int)Math.Clamp(Math.Min(cores, memory / BytesEach), 1, Cap);
    }

    public static int ForDocument(long length) => (int)Math.Clamp(MaxCopiedBytes / Math.Max(1, length), 1, Cap);

    public static bool MayCopy(long length) => length <= MaxCopiedBytes;

    /// <summary>Leaves out the word <c>max</c>, which stands for no limit.</summary>
    private static long[] Numbers(string text) =>
        [
            .. text.Split([' ', '\n'])
                .Select(word =>
                    long.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out var n) ? n : -1
                )
                .Where(number => number >= 0),
        ];
}
