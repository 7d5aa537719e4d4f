using System.Collections;
using System.Text;

namespace CupsBrowsed.Ipp;

/// <summary>
/// The attributes of a group or the members of a collection, in order. The getters pass over values of another
/// type, so an attribute that a printer got wrong reads as absent.
/// </summary>
public class IppAttributes : IReadOnlyCollection<IppAttribute>
{
    private readonly List<IppAttribute> attributes = [];

    public int Count => attributes.Count;

    /// <summary>The first attribute of that name.</summary>
    public IppAttribute? this[string name]
    {
        get
        {
            foreach (var attribute in attributes)
            {
                if (attribute.Name == name)
                {
                    return attribute;
                }
            }

            return null;
        }
    }

    public void Add(IppAttribute attribute) => attributes.Add(attribute);

    public void AddRange(IEnumerable<IppAttribute> more) => attributes.AddRange(more);

    /// <summary>Replaces every attribute of the same name, or adds the attribute.</summary>
    public void Set(IppAttribute attribute)
    {
        var position = attributes.FindIndex(existing => existing.Name == attribute.Name);
        Remove(attribute.Name);
        attributes.Insert(position < 0 ? attributes.Count : position, attribute);
    }

    public void Remove(string name) => attributes.RemoveAll(attribute => attribute.Name == name);

    public bool Contains(string name) => this[name] is not null;

    public ImmutableArray<IppValue> GetValues(string name) => this[name]?.Values ?? [];

    /// <summary>Textual values, and octet strings read as UTF-8.</summary>
    public IEnumerable<string> GetStrings(string name)
    {
        foreach (var value in GetValues(name))
        {
            if (value is IppString text)
            {
                yield return text.Value;
            }
            else if (value is IppOctets { Tag: IppTag.OctetString } octets)
            {
                yield return Encoding.UTF8.GetString(octets.Value.AsSpan());
            }
        }
    }

    public string? GetString(string name) => GetStrings(name).FirstOrDefault();

    public IEnumerable<int> GetIntegers(string name) =>
        GetValues(name).OfType<IppInteger>().Select(value => value.Value);

    public int? GetInteger(string name) => GetValues(name).OfType<IppInteger>().FirstOrDefault()?.Value;

    public bool? GetBoolean(string name) => GetValues(name).OfType<IppBoolean>().FirstOrDefault()?.Value;

    public IppRange? GetRange(string name) => GetValues(name).OfType<IppRange>().FirstOrDefault();

    public IEnumerable<IppResolution> GetResolutions(string name) => GetValues(name).OfType<IppResolution>();

    public IEnumerable<IppAttributes> GetCollections(string name) =>
        GetValues(name).OfType<IppCollection>().Select(value => value.Members);

    public IppAttributes? GetCollection(string name) => GetCollections(name).FirstOrDefault();

    public IEnumerator<IppAttribute> GetEnumerator() => attributes.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}

public sealed class IppGroup(IppGroupTag tag) : IppAttributes
{
    public IppGroupTag Tag { get; } = tag;
}
