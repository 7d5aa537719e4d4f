namespace CupsBrowsed.Bench;

/// <summary>The sizes of one run, and what its rows share.</summary>
internal sealed class Session(bool small, bool withOriginal, int? runs) : IDisposable
{
    private (Desktop Desktop, Burst Burst)? originalHundred;

    public int Hundred => small ? 6 : 100;

    public int Thousand => small ? 40 : 1000;

    public int PolledQueues => small ? 20 : 500;

    /// <summary>Long enough for multicast DNS to refresh its host records.</summary>
    public TimeSpan IdleTime => TimeSpan.FromSeconds(small ? 5 : 120);

    public TimeSpan SoakTime => TimeSpan.FromSeconds(small ? 30 : 600);

    /// <summary>How long the original gets for work that would take it many minutes.</summary>
    public TimeSpan Cap => TimeSpan.FromSeconds(small ? 5 : 20);

    public static TimeSpan Patience => TimeSpan.FromMinutes(6);

    /// <summary>The original with a hundred queues. It needs minutes to get there, so three rows use the same one.</summary>
    public (Desktop Desktop, Burst Burst) OriginalHundred
    {
        get
        {
            if (originalHundred is null)
            {
                var desktop = new Desktop(Contender.Original);
                originalHundred = (desktop, Burst.Measure(desktop, Hundred, Patience));
            }

            return originalHundred.Value;
        }
    }

    public int Pages(int usual) => small ? usual / 5 : usual;

    public int Runs(int usual) => runs ?? (small ? Math.Min(usual, 2) : usual);

    /// <summary>The original's result, or null if it is left out.</summary>
    public T? Original<T>(Func<T> measure)
        where T : class => withOriginal ? measure() : null;

    public T[] Repeat<T>(int usual, Func<T> measure) => [.. Enumerable.Range(0, Runs(usual)).Select(_ => measure())];

    public void Dispose() => originalHundred?.Desktop.Dispose();
}
