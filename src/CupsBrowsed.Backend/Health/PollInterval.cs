namespace CupsBrowsed.Backend.Health;

/// <summary>How often to ask a printer. It grows with the time spent, so the delay that it adds stays in proportion.</summary>
internal static class PollInterval
{
    /// <summary>While another job is held up by the answer.</summary>
    public static TimeSpan Short(TimeSpan elapsed) => Between(elapsed / 30, 25, 1000);

    public static TimeSpan Long(TimeSpan elapsed) => Between(elapsed / 4, 25, 2000);

    /// <summary>Ends after <paramref name="interval"/>, or as soon as one of the tasks does.</summary>
    public static async Task PauseAsync(
        TimeSpan interval,
        IEnumerable<Task> activity,
        TimeProvider clock,
        CancellationToken cancel
    )
    {
        await Task.WhenAny([Task.Delay(interval, clock, cancel), .. activity]);
        cancel.ThrowIfCancellationRequested();
    }

    private static TimeSpan Between(TimeSpan interval, int least, int most) =>
        TimeSpan.FromMilliseconds(Math.Clamp(interval.TotalMilliseconds, least, most));
}
