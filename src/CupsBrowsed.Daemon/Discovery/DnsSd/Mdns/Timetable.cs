namespace CupsBrowsed.Daemon.Discovery.DnsSd;

/// <summary>Items in the order of when they are due. Unlike in a heap, moving one leaves nothing behind.</summary>
internal sealed class Timetable<T>
    where T : Appointment
{
    private readonly SortedSet<T> items = new(
        Comparer<T>.Create(
            (one, other) => one.Due != other.Due ? one.Due.CompareTo(other.Due) : one.Order.CompareTo(other.Order)
        )
    );
    private long lastOrder;

    public TimeSpan? NextDue => items.Min?.Due;

    public void Set(T item, TimeSpan due)
    {
        items.Remove(item);
        (item.Due, item.Order) = (due, ++lastOrder);
        items.Add(item);
    }

    public void Cancel(T item) => items.Remove(item);

    public T? TakeDue(TimeSpan now) => items.Min is { } first && first.Due <= now && items.Remove(first) ? first : null;
}

/// <summary>Its place in a <see cref="Timetable{T}"/>, which alone sets it.</summary>
internal abstract class Appointment
{
    public TimeSpan Due { get; set; }

    public long Order { get; set; }
}
