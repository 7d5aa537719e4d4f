using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>When each printer is to be asked for its capabilities. A printer that has answered is left alone.</summary>
internal sealed class QuerySchedule(TimeProvider time)
{
    public static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(2);

    /// <summary>However fast an announcement changes, its printer is not asked more often than this.</summary>
    public static readonly TimeSpan ShortestPause = TimeSpan.FromSeconds(1);

    /// <summary>So many take less than the first of the <see cref="StartUpPauses"/> anyway.</summary>
    private const int QuickRetries = 8;

    /// <summary>A printer that announces itself while it starts up is given ten minutes more to learn to answer.</summary>
    private static readonly TimeSpan[] StartUpPauses =
    [
        .. Enumerable.Repeat(TimeSpan.FromSeconds(10), 12),
        .. Enumerable.Repeat(TimeSpan.FromMinutes(1), 8),
    ];

    private readonly Dictionary<string, History> histories = [];
    private readonly Deadlines<string> deadlines = new();

    public TimeSpan? UntilNext => time.Until(deadlines.Next);

    public bool IsFailing(string printer) => histories.GetValueOrDefault(printer)?.Failures > 0;

    /// <summary>
    /// There is news of the printer: ask as soon as the rate allows, and no sooner than <paramref name="delay"/>.
    /// </summary>
    public void Request(string printer, TimeSpan delay = default)
    {
        var history = histories.TryGetValue(printer, out var known) ? known : histories[printer] = new History();
        if (history.Running)
        {
            history.AskAgain = true;
            return;
        }

        // The second query is free, since a printer's TLS service tends to be seen just after its plain one.
        var pause = history.Queries < 2 ? TimeSpan.Zero : ShortestPause - time.GetElapsedTime(history.StartedAt);
        deadlines.Set(
            printer,
            time.After(Backoff.Earliest(pause > delay ? pause : delay, time.Until(deadlines.Of(printer))))
        );
    }

    /// <summary>The network changed, so earlier failures say little.</summary>
    public void RetryFailed(Func<string, bool> isAffected)
    {
        foreach (var (printer, history) in histories.Where(entry => entry.Value.Failures > 0 && isAffected(entry.Key)))
        {
            (history.Failures, history.Timeouts) = (1, 0);
            Request(printer);
        }
    }

    public List<string> TakeDue() => deadlines.TakeDue(time.Now());

    public void Started(string printer)
    {
        var history = histories[printer];
        (history.Running, history.AskAgain, history.StartedAt) = (true, false, time.GetTimestamp());
        history.Queries++;
        deadlines.Cancel(printer);
    }

    /// <param name="printer">Who was asked.</param>
    /// <param name="result">How it ended.</param>
    /// <param name="maxRetries">
    /// <c>HttpMaxRetries</c>. After that many, a poor answer is made do with, and a silent printer is asked rarely.
    /// </param>
    public void Finished(string printer, QueryResult result, int maxRetries)
    {
        var history = histories[printer];
        history.Running = false;
        history.Failures = result.WorthRetrying ? history.Failures + 1 : 0;
        history.Timeouts = result.TimedOut ? history.Timeouts + 1 : 0;
        if (history.AskAgain)
        {
            Request(printer);
        }
        else if (result.WorthRetrying && (result.Description is null || history.Failures < maxRetries))
        {
            var step = Math.Max(0, history.Failures - QuickRetries);
            var longest = step < StartUpPauses.Length ? StartUpPauses[step] : LongestPause;
            var pause = history.Timeouts >= maxRetries ? LongestPause : Backoff.After(history.Failures, longest);
            deadlines.Set(printer, time.After(pause));
        }
        else if (
            result is { WorthRetrying: true, Description.Guessed: true }
            && history.Failures - maxRetries < StartUpPauses.Length
        )
        {
            deadlines.Set(printer, time.After(StartUpPauses[history.Failures - maxRetries]));
        }
    }

    public void Forget(string printer)
    {
        histories.Remove(printer);
        deadlines.Cancel(printer);
    }

    private sealed class History
    {
        public bool Running { get; set; }

        public bool AskAgain { get; set; }

        public long StartedAt { get; set; }

        public int Queries { get; set; }

        public int Failures { get; set; }

        public int Timeouts { get; set; }
    }
}
