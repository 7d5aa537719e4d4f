namespace CupsBrowsed.Daemon.Timing;

/// <summary>Moments on a clock that nobody can set. Its zero means nothing, and null is never.</summary>
internal static class MonotonicTime
{
    /// <summary>Anything further off than this means never, and would overflow a timer.</summary>
    private static readonly TimeSpan Horizon = TimeSpan.FromDays(3650);

    public static TimeSpan Now(this TimeProvider time) =>
        TimeSpan.FromTicks((long)((Int128)time.GetTimestamp() * TimeSpan.TicksPerSecond / time.TimestampFrequency));

    public static TimeSpan? After(this TimeProvider time, TimeSpan? delay) =>
        delay <= Horizon ? time.Now() + delay : null;

    public static TimeSpan? Until(this TimeProvider time, TimeSpan? moment) => moment - time.Now();
}
