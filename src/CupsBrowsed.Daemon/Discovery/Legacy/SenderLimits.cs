using System.Net;

namespace CupsBrowsed.Daemon.Discovery.Legacy;

/// <summary>
/// A token bucket for each sender. A server announces all its queues in one burst, so the burst is large and the rate low.
/// Buckets are refilled when they are used, which needs no timer.
/// </summary>
internal sealed class SenderLimits(TimeProvider time)
{
    public const int Burst = 2000;
    public const int PacketsPerSecond = 100;
    public const int MaxSenders = 1024;

    private readonly Dictionary<IPAddress, Bucket> buckets = [];
    private readonly Bucket overflow = new(time);
    private long sweptAt = time.GetTimestamp();

    public bool Allows(IPAddress sender)
    {
        if (buckets.TryGetValue(sender, out var bucket))
        {
            return bucket.Take();
        }

        if (buckets.Count >= MaxSenders && time.GetElapsedTime(sweptAt).TotalSeconds >= 1)
        {
            sweptAt = time.GetTimestamp();
            buckets.Where(entry => entry.Value.IsFull).ToList().ForEach(entry => buckets.Remove(entry.Key));
        }

        // Source addresses are easily forged, so those beyond the table share one bucket.
        return (buckets.Count >= MaxSenders ? overflow : buckets[sender] = new Bucket(time)).Take();
    }

    private sealed class Bucket(TimeProvider time)
    {
        private double tokens = Burst;
        private long countedAt = time.GetTimestamp();

        public bool IsFull => Available >= Burst;

        private double Available =>
            Math.Min(Burst, tokens + (time.GetElapsedTime(countedAt).TotalSeconds * PacketsPerSecond));

        public bool Take()
        {
            var available = Available;
            (tokens, countedAt) = (available >= 1 ? available - 1 : available, time.GetTimestamp());
            return available >= 1;
        }
    }
}
